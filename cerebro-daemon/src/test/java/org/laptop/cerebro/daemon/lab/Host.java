package org.laptop.cerebro.daemon.lab;

import java.util.List;

/** A machine of the lab: a network namespace that reaches only the radios it was added to. */
public final class Host {
    private final Lab lab;
    private final String name;
    private final long holderPid;
    private final List<String> entry;
    private final List<String> entryAsUser;

    Host(Lab lab, String name, long holderPid, List<String> entry, List<String> entryAsUser) {
        this.lab = lab;
        this.name = name;
        this.holderPid = holderPid;
        this.entry = entry;
        this.entryAsUser = entryAsUser;
    }

    public String name() {
        return name;
    }

    /** Runs a command as this host's root, and returns its output. It must succeed. */
    public String run(String... command) {
        return lab.run(entry, List.of(command), "").checked();
    }

    /** Runs lines of ip(8) commands, such as "link set mesh0 down". */
    public void ip(String... lines) {
        feed(String.join("\n", lines), "ip", "-batch", "-");
    }

    /** Sets a value under /proc/sys/net, such as "ipv4/conf/mesh0/rp_filter". */
    public void set(String setting, int value) {
        feed(Integer.toString(value), "tee", "/proc/sys/net/" + setting);
    }

    /** Limits what a device sends. The arguments are those of tc-tbf(8), such as "20mbit", "16k" and "50ms". */
    public void throttle(String device, String rate, String burst, String latency) {
        run("tc", "qdisc", "replace", "dev", device, "root", "tbf", "rate", rate, "burst", burst, "latency", latency);
    }

    /** Makes a veth look like a Wi-Fi card in this host's /sys. Interfaces that are added later are not listed there. */
    public void disguiseAsWifi(String device) {
        run("sh", "-ec", """
                mkdir -p "$0/cards/$1/wireless" "$0/cards/$1/device" "$0/net"
                for other in /sys/class/net/*; do ln -s "$(readlink -f "$other")" "$0/net/"; done
                ln -s "$(readlink -f "/sys/class/net/$1")"/* "$0/cards/$1/"
                ln -sfn "$0/cards/$1" "$0/net/$1"
                mount --bind "$0/net" /sys/class/net""", lab.newPath("sys").toString(), device);
    }

    /** Starts a process here, as the user who runs the tests. */
    public ChildProcess spawn(String... command) {
        return lab.spawn(name, entryAsUser, List.of(command));
    }

    /** For what needs this host's privileges, such as a capture. */
    public ChildProcess spawnAsRoot(String... command) {
        return lab.spawn(name, entry, List.of(command));
    }

    @Override
    public String toString() {
        return name;
    }

    void feed(String input, String... command) {
        lab.run(entry, List.of(command), input + "\n").checked();
    }

    long holderPid() {
        return holderPid;
    }

    List<String> entry() {
        return entry;
    }

    List<String> entryAsUser() {
        return entryAsUser;
    }
}
