// The filters of a list. They are kept in the page's address, so that a filtered view can be shared.

import { h, latest } from "../dom.js";

/** `fields` hold named controls. `changed` is called, with an abort signal, after each change. */
export function filters(fields, changed) {
  const form = h("form.controls", { role: "search", onsubmit: (event) => event.preventDefault() }, fields);
  for (const [name, value] of new URLSearchParams(location.search)) {
    const control = form.elements.namedItem(name);
    if (control) control.value = value;
  }
  const values = () =>
    Object.fromEntries(
      [...new FormData(form)].map(([name, text]) => [name, text.trim()]).filter(([, text]) => text),
    );
  const later = latest(changed);
  const apply = () => {
    const query = `${new URLSearchParams(values())}`;
    history.replaceState(null, "", location.pathname + (query && `?${query}`));
    later();
  };
  form.addEventListener("input", apply);
  const set = (name, value) => {
    form.elements[name].value = value;
    apply();
  };
  return { form, values, set };
}
