package org.laptop.cerebro.tools.doctor;

import org.laptop.cerebro.tools.view.Json;

/**
 * One result of a diagnosis, with its remedy.
 *
 * @param code identifies the kind of finding, for scripts and in docs/troubleshooting.md
 * @param problem false for a note: something worth knowing that may be intended
 */
public record Finding(String code, boolean problem, String what, String remedy) {
    public Json.Fields json() {
        return Json.object()
                .with("code", code)
                .with("problem", problem)
                .with("what", what)
                .with("remedy", remedy);
    }
}
