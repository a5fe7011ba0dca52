"use strict";

// Swagger UI puts a link inside each operation's button, which a screen reader cannot tell apart from it.
// The address still follows the operation that is open.
const withoutInnerLinks = ({ React }) => ({
  components: { DeepLink: ({ text }) => React.createElement("span", null, text) },
});

// It also leaves its controls without names, and its scrolling examples out of the keyboard's reach.
const root = document.getElementById("swagger-ui");
new MutationObserver(() => {
  for (const control of root.querySelectorAll(":is(input, select, textarea):not([aria-label], [id])")) {
    control.setAttribute("aria-label", control.closest("[data-param-name]")?.dataset.paramName ?? "Request body");
  }
  for (const example of root.querySelectorAll("pre.microlight:not([tabindex])")) example.tabIndex = 0;
}).observe(root, { childList: true, subtree: true });

SwaggerUIBundle({
  url: "openapi.yaml",
  domNode: root,
  deepLinking: true,
  plugins: [withoutInnerLinks],
  // Its colours are too faint.
  syntaxHighlight: false,
  // Or it would send the description to a public validator.
  validatorUrl: null,
});
