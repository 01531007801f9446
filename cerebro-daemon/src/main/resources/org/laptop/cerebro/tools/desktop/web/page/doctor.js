// Shows why nobody is there. The check starts by itself if the view is shown while the laptop is alone.
import { call } from "./api.js";
import { button } from "./controls.js";
import { html, setText } from "./dom.js";
import { onRosterChange, roster } from "./roster.js";
import { hasText, t } from "./text.js";

/** @typedef {{code: string, problem: boolean, what: string, remedy: string}} Finding */

export function doctorPanel() {
  const summary = html("p");
  const findings = html("div", { class: "findings", role: "status" });
  const start = button(t("page.doctor.check"), async () => {
    wasChecked = true;
    findings.replaceChildren(
      html("p", {}, t("page.doctor.listening")),
      html("progress", { "aria-label": t("page.doctor.check") }),
    );
    try {
      /** @type {Finding[]} */
      const found = await call("doctor");
      findings.replaceChildren(
        ...(found.length > 0 ? found.map(findingCard) : [html("p", { class: "good" }, t("page.doctor.fine"))]),
      );
    } catch (error) {
      findings.replaceChildren();
      throw error;
    }
  });
  let isShown = false;
  let wasAlone = false;
  let wasChecked = false;

  function checkIfAlone() {
    if (isShown && wasAlone && !wasChecked) {
      start.click();
    }
  }

  onRosterChange(() => {
    const count = roster.others.filter((each) => each.present).length;
    setText(summary, count > 0 ? t("page.doctor.reachable", { count }) : t("page.doctor.alone"));
    if (wasAlone !== (count === 0)) {
      wasAlone = count === 0;
      // What was found before no longer holds.
      if (!start.hasAttribute("aria-disabled")) {
        wasChecked = false;
        findings.replaceChildren();
      }
    }
    checkIfAlone();
  });
  return {
    element: html("section", { class: "card doctor" }, html("h2", {}, t("page.doctor")), summary, findings, start),
    show() {
      isShown = true;
      checkIfAlone();
      return () => void (isShown = false);
    },
  };
}

/**
 * A plain sentence for the teacher, and beneath it the doctor's own words, which name commands and are in English.
 * @param {Finding} finding
 */
function findingCard({ code, problem, what, remedy }) {
  const key = `page.finding.${code}`;
  return html(
    "div",
    { class: problem ? "finding problem" : "finding" },
    html("p", {}, t(hasText(key) ? key : "page.finding.unknown")),
    html(
      "details",
      {},
      html("summary", {}, t("page.doctor.details")),
      html("p", { lang: "en" }, what),
      html("p", { lang: "en" }, remedy),
    ),
  );
}
