package org.laptop.cerebro.tools.doctor;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.laptop.cerebro.tools.view.Text;

/** Checks this machine's Wi-Fi cards: rfkill, the 802.11s settings, and the state of cerebro-mesh@.service. */
final class RadioChecks {
    /**
     * cerebro-mesh writes NAME.joined here once it has set up a card, NAME.waiting with why it cannot, and NAME.slow if the
     * card refused the rate for broadcasts.
     */
    private static final String STATE_FOLDER = "/run/cerebro-mesh/";

    private static final String WAITING = ".waiting";

    private RadioChecks() {}

    /** The cards that are off, or are not in the mesh that they should be in. */
    static List<Finding> outOfUse(boolean alone) {
        List<Finding> findings = new ArrayList<>();
        for (Device card : Device.all()) {
            if (card.isWireless()) {
                outOfUse(card, alone).ifPresent(findings::add);
            }
        }
        KernelFiles.list(STATE_FOLDER)
                .filter(note -> note.endsWith(WAITING))
                .map(note -> new Device(note.substring(0, note.length() - WAITING.length())))
                .filter(card -> !card.exists())
                .forEach(card -> findings.add(new Finding(
                        "no-card",
                        alone,
                        "The mesh service waits for " + card.name() + ", and there is no such interface.",
                        "Plug the card in. If the name is wrong, run: sudo systemctl disable --now " + unit(card))));
        return findings;
    }

    /** For a card that the daemon uses. */
    static List<Finding> inUse(Device card, boolean alone) {
        try {
            return MeshPoint.of(card).map(point -> of(point, alone)).orElse(List.of());
        } catch (IOException noIw) {
            return List.of(new Finding(
                    "no-iw",
                    false,
                    "The Wi-Fi settings of " + card.name() + " were not checked, because iw cannot be run.",
                    "Install the package iw."));
        }
    }

    /** The card's mesh service, quoted for the shell. systemctl itself escapes what a unit name cannot hold. */
    static String unit(Device card) {
        return Device.quoted("cerebro-mesh@" + card.name());
    }

    private static Optional<Finding> outOfUse(Device card, boolean alone) {
        String cause = KernelFiles.text(STATE_FOLDER + card.name() + WAITING).strip();
        boolean meshPoint = isMeshPoint(card);
        boolean wanted = meshPoint || !cause.isEmpty() || new File(STATE_FOLDER + card.name() + ".joined").exists();
        Optional<Finding> off = switchedOff(card, alone);
        if (off.isPresent()) {
            return off.filter(finding -> alone || wanted);
        }
        if (!wanted || (meshPoint && card.hasCarrier())) {
            return Optional.empty();
        }
        String restart = "sudo systemctl restart " + unit(card);
        return Optional.of(new Finding(
                "left-mesh",
                true,
                card.name() + " has fallen out of its 802.11s mesh" + (cause.isEmpty() ? "" : ": " + cause) + ".",
                (cause.isEmpty() ? "Join it again: " : "Mend that. To join without a wait, then run: ") + restart));
    }

    private static Optional<Finding> switchedOff(Device card, boolean problem) {
        if (card.blockedBy("hard").isPresent()) {
            return Optional.of(new Finding(
                    "radio-off",
                    problem,
                    card.name() + " is turned off by a switch or key on the machine.",
                    "Turn Wi-Fi on with that switch or key."));
        }
        // The rfkill command is not on every system.
        return card.blockedBy("soft")
                .map(file -> new Finding(
                        "radio-off",
                        problem,
                        card.name() + " is turned off, as in flight mode.",
                        "Leave flight mode in the desktop's menu, or run: echo 0 | sudo tee " + file));
    }

    private static boolean isMeshPoint(Device card) {
        try {
            return MeshPoint.isOne(card);
        } catch (IOException noIw) {
            return false;
        }
    }

    private static List<Finding> of(MeshPoint point, boolean alone) {
        List<Finding> findings = new ArrayList<>();
        String set = "sudo iw dev " + point.device() + " set mesh_param ";
        if (point.forwards()) {
            findings.add(new Finding(
                    "kernel-forwarding",
                    false,
                    "The kernel forwards frames on " + point.device() + ". Cerebro works, but every node looks one"
                            + " hop away and every laptop repeats each broadcast, which chokes a large mesh.",
                    "Unless the mesh must also carry IP over several hops, join with cerebro-mesh@.service on every"
                            + " machine, or run: " + set + "mesh_fwding=0"));
        }
        if (!point.forwards() && point.discoversPaths()) {
            findings.add(new Finding(
                    "path-discovery",
                    false,
                    "The kernel discovers paths on " + point.device() + " that it never uses, which takes air time.",
                    "Join with cerebro-mesh@.service, which also makes broadcasts faster, or run: " + set
                            + "mesh_nolearn=1"));
        }
        String refusal =
                KernelFiles.text(STATE_FOLDER + point.device() + ".slow").strip();
        if (!refusal.isEmpty()) {
            findings.add(new Finding(
                    "slow-broadcasts",
                    false,
                    refusal + ". It uses its lowest rate, so a file to a class takes longer.",
                    "Set mesh-rate in /etc/cerebro/cerebro.conf to a rate that iw list shows for the card, and run:"
                            + " sudo systemctl restart " + unit(new Device(point.device()))));
        }
        if (point.peerLimit() > 0 && point.peers() >= point.peerLimit()) {
            findings.add(new Finding(
                    "peer-limit",
                    true,
                    point.device() + " has reached its limit of " + Text.count(point.peerLimit(), "mesh peer")
                            + ", and turns other laptops away.",
                    "Raise the limit: " + set + "mesh_max_peer_links=255. Beyond that, use a second channel."));
        }
        if (point.peers() == 0 && alone) {
            findings.add(new Finding(
                    "no-mesh-peers",
                    true,
                    point.device() + " is in an 802.11s mesh, but no other radio has linked with it.",
                    "Move closer to the others, and check that mesh-id and mesh-channel in /etc/cerebro/cerebro.conf"
                            + " are the same as theirs. If they are far away, lower mesh-rate on every laptop."));
        }
        return findings;
    }
}
