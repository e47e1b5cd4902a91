// SPDX-License-Identifier: LGPL-2.1-or-later
import js from "@eslint/js";
import ts from "typescript-eslint";

export default ts.config(
  { ignores: ["dist"] },
  js.configs.recommended,
  ts.configs.strict,
  { rules: { "max-len": ["error", 120], "no-restricted-properties": ["error", { property: "innerHTML" }] } },
);
