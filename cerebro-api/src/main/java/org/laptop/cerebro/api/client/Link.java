package org.laptop.cerebro.api.client;

/**
 * Two nodes that hear each other.
 *
 * @param a one end
 * @param b the other end
 * @param distance the expected air time: 1.0 for a fast, perfect link
 */
public record Link(NodeId a, NodeId b, double distance) {}
