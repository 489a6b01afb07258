// The fields in which a map is typed, and the place of an error among them.

import { field, fill, h } from "../dom.js";
import { assignments, constant, parameters, written } from "./starting.js";

const MOST_VARIABLES = 32;
const code = (attributes, tag = "input") =>
  h(`${tag}.code`, { spellcheck: "false", autocapitalize: "off", autocomplete: "off", ...attributes });

export class MapForm {
  #rows = [];
  #variables = code({ placeholder: "x, y" });
  #parameters = code({ placeholder: "a = 1.4, b = 3/10" });
  #define = code({ rows: 2, placeholder: "u = y - x^2" }, "textarea");
  #equations = h("fieldset");
  #bounds = h("fieldset");
  #fault = h("p.failure", { id: "fault", role: "alert" });

  constructor() {
    this.#variables.addEventListener("input", () => this.#arrange());
    const [variables, constants] = [
      field("Variables", this.#variables),
      field("Parameters", this.#parameters),
    ];
    this.element = h(
      "div.stack",
      variables,
      this.#equations,
      constants,
      field("Intermediate values, one to a line", this.#define),
      this.#bounds,
    );
  }

  /** Fill in a map's document, with its `bounds`. */
  set(map) {
    this.#variables.value = map.variables.join(", ");
    this.#parameters.value = written(map.parameters);
    this.#define.value = written(map.define, "\n");
    this.#define.rows = Math.min(6, Math.max(2, Object.keys(map.define ?? {}).length));
    this.#rows = [];
    this.#arrange();
    map.variables.forEach((name, i) => {
      const row = this.#rows[i];
      row.equation.value = map.equations[i];
      row.angle.checked = Boolean(map.wrap?.[name]);
      [row.low.value, row.high.value] = map.wrap?.[name] ?? map.bounds?.[i] ?? [-2, 2];
    });
  }

  /** The `map` and the `bounds` of a job. Throws where a field cannot be read. */
  get() {
    const variables = this.#names();
    const rows = this.#rows.slice(0, variables.length);
    const bounds = rows.map((row) => [row.low, row.high].map((end) => constant(end.value.trim())));
    const wrap = Object.fromEntries(
      variables.map((name, i) => [name, bounds[i]]).filter((_, i) => rows[i].angle.checked),
    );
    const optional = {
      parameters: parameters(this.#parameters.value),
      define: assignments(this.#define.value, "define"),
      wrap,
    };
    const given = Object.entries(optional).filter(([, values]) => Object.keys(values).length);
    return {
      map: { variables, ...Object.fromEntries(given), equations: rows.map((row) => row.equation.value) },
      bounds,
    };
  }

  get unfinished() {
    return !this.#names().length || this.#names().some((_, i) => !this.#rows[i].equation.value.trim());
  }

  /** Show an error of the service below the field that it names, or clear it. False if it names none. */
  blame(message) {
    for (const control of this.element.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
    this.#fault.remove();
    const pattern =
      /^(?:map\.)?(variables|parameters|define|equations|bounds|wrap)(?:\[(\d+)\]|\.([^:,]+))?(?:, column (\d+))?: (.*)/s;
    const [, name, index, entry, column, problem] = message?.match(pattern) ?? [];
    if (!name) return false;
    const single = { variables: this.#variables, parameters: this.#parameters, define: this.#define };
    const control = name === "equations" ? this.#rows[index ?? 0]?.equation : single[name];
    const formula = column && name === "equations" && [...control.value];
    const place =
      formula &&
      h(
        "code",
        formula.slice(Math.max(0, column - 40), column - 1).join(""),
        h("mark", formula[column - 1] ?? " "),
        formula.slice(column, +column + 30).join(""),
      );
    fill(this.#fault, entry && `${entry}: `, column && `Column ${column}: `, problem, place);
    control?.setAttribute("aria-invalid", "true");
    control?.setAttribute("aria-errormessage", "fault");
    (control?.closest("label") ?? this.#bounds).after(this.#fault);
    return true;
  }

  #names() {
    return this.#variables.value
      .split(/[\s,;]+/)
      .filter(Boolean)
      .slice(0, MOST_VARIABLES + 1);
  }

  /** A row for each variable. Rows outlive their names, so that renaming one loses no formula. */
  #arrange() {
    const names = this.#names();
    while (this.#rows.length < names.length) {
      this.#rows.push({
        equation: code({}),
        low: code({ value: -2 }),
        high: code({ value: 2 }),
        angle: h("input", { type: "checkbox" }),
      });
    }
    const equation = (name, i) => {
      this.#rows[i].equation.ariaLabel = `Next value of ${name}`;
      return h("label.inline", h("span.symbol", `${name}′ =`), this.#rows[i].equation);
    };
    const range = (name, i) => {
      const { low, high, angle } = this.#rows[i];
      [low.ariaLabel, high.ariaLabel, angle.ariaLabel] = [
        `Lower bound of ${name}`,
        `Upper bound of ${name}`,
        `${name} is an angle`,
      ];
      return h(
        "div.inline",
        h("span.symbol", name),
        low,
        h("span", "to"),
        high,
        h("label.inline", { title: "Wrap it around this interval" }, angle, "angle"),
      );
    };
    fill(this.#equations, h("legend", "Equations"), names.map(equation));
    fill(this.#bounds, h("legend", "Bounds"), names.map(range));
  }
}
