// A bar code scanner types its code and then Enter or Tab, wherever the focus is. This sends it to one field.

export function catchScans(form, isListening, scanned) {
  const field = form.querySelector("input");
  addEventListener("keydown", (event) => {
    const isTyping = event.target.closest?.("input, textarea, dialog");
    if (isListening() && !isTyping && /^\S$/.test(event.key) && !event.metaKey && event.ctrlKey === event.altKey) {
      field.value = "";
      field.focus({ preventScroll: true });
    } else if (event.target === field && event.key === "Tab" && field.value) {
      form.requestSubmit();
    }
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const text = field.value.trim();
    field.value = "";
    field.blur(); // puts a tablet's keyboard away
    if (text) scanned(text);
  });
}
