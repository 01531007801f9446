package org.laptop.cerebro.tools.desktop.web;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.Value;
import org.laptop.cerebro.tools.desktop.http.WebRequest;
import org.laptop.cerebro.tools.doctor.Doctor;
import org.laptop.cerebro.tools.doctor.Finding;
import org.laptop.cerebro.tools.view.SugarColor;

/** Changes this node's profile, and runs the doctor. */
final class LaptopActions {
    private LaptopActions() {}

    static Map<String, Action> byName() {
        return Map.of(
                "set-name", Action.of(LaptopActions::setName),
                "set-color", Action.of(LaptopActions::setColor),
                "set-picture", LaptopActions::setPicture,
                "remove-picture", Action.of((cerebro, request) -> cerebro.removeFromProfile(List.of(Pictures.KEY))),
                "join", Action.of(LaptopActions::join),
                "leave", Action.of((cerebro, request) -> cerebro.leaveGroup(request.parameter("group"))),
                "doctor", (cerebro, request) -> diagnose(cerebro));
    }

    private static void setName(Cerebro cerebro, WebRequest request) {
        String nick = request.parameter("nick");
        if (nick.isBlank()) {
            throw new ActionFailure("page.error.no-name");
        }
        cerebro.updateProfile(Map.of("nick", Value.of(nick)));
    }

    private static void setColor(Cerebro cerebro, WebRequest request) {
        String color = request.parameter("stroke") + "," + request.parameter("fill");
        if (SugarColor.parse(color).isEmpty()) {
            throw new IllegalArgumentException("a colour is #RRGGBB");
        }
        cerebro.updateProfile(Map.of("color", Value.of(color)));
    }

    private static Object setPicture(Cerebro cerebro, WebRequest request) throws IOException {
        byte[] picture = request.body().readNBytes(WebLimits.PICTURE_BYTES + 1);
        if (Pictures.typeOf(picture).isEmpty()) {
            throw new ActionFailure("page.error.not-a-picture");
        }
        cerebro.updateProfile(Map.of(Pictures.KEY, Value.of(picture)));
        return Action.DONE;
    }

    private static void join(Cerebro cerebro, WebRequest request) {
        try {
            cerebro.joinGroup(request.parameter("group"));
        } catch (CerebroException.InvalidArgs badName) {
            throw new ActionFailure("page.error.class-name");
        }
    }

    private static Object diagnose(Cerebro cerebro) throws InterruptedException {
        List<Finding> findings;
        try {
            findings = Doctor.diagnose(cerebro, () -> {}).findings();
        } catch (CerebroException unreachable) {
            findings = List.of(Doctor.explain(unreachable));
        }
        return findings.stream().map(Finding::json).toList();
    }
}
