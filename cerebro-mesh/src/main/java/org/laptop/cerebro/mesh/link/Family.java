package org.laptop.cerebro.mesh.link;

/** An IP family. */
public enum Family {
    IPV4,
    IPV6;

    Family other() {
        return this == IPV4 ? IPV6 : IPV4;
    }
}
