"""The routes of openapi.yaml. Each view has the name of its operationId."""
