// Without `validatorUrl: null`, Swagger UI sends the description to a public validator.
SwaggerUIBundle({ url: "openapi.yaml", dom_id: "#swagger-ui", deepLinking: true, validatorUrl: null });
