import { readFileSync } from "node:fs";
import js from "@eslint/js";

export default [
  { ignores: JSON.parse(readFileSync(".ci/unchecked-scripts.json", "utf8")) },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  {
    // The page's scripts are run together, so a name may be defined in one file and used in another.
    files: ["explorer/**/*.js"],
    languageOptions: { sourceType: "script" },
    rules: {
      "no-undef": "off", // the type checker sees all the files, and finds these
      "no-unused-vars": ["error", { vars: "local", argsIgnorePattern: "^_" }],
    },
  },
  { files: ["explorer/views/static/loader.js", "explorer/hosts/notebook/static/widget.js"], languageOptions: { sourceType: "module" } },
];
