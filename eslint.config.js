// scripts/lint installs these two.
const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  { ignores: ["build*/"] },
  js.configs.recommended,
  { files: ["server/**"], languageOptions: { globals: globals.browser } },
  { files: ["examples/**", "*.js"], languageOptions: { globals: globals.node } },
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
];
