export default {
  extends: "stylelint-config-standard",
  // It cannot tell that two rules are for different views.
  rules: { "no-descending-specificity": null },
};
