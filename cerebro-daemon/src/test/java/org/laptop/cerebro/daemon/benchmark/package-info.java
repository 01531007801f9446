/**
 * What packaging/benchmark runs: real daemons and their peers in the lab, and the simulator as a child process. It keeps
 * the figures in one file, and draws the charts from that.
 */
package org.laptop.cerebro.daemon.benchmark;
