openapi: 3.1.0
info:
  title: sifproof
  version: 1.1.0
  description: |
    Verifies safety instrumented functions (SIFs) under IEC 61508 and IEC 61511.

    In answers, times are hours and rates are per hour. An id or tag in a path is percent-encoded, a slash as `%2F`.
    Once a token has been created, every route under `/v1` needs one. Each scope includes those before it:
    `read`, `verify`, `write`, `admin`.
tags:
  - {name: verifications, description: Computations that change nothing in the register.}
  - {name: register, description: 'Devices and SIFs, with their revisions.'}
  - {name: verdicts, description: 'What the registered SIFs achieve, and what changed.'}
  - {name: plant, description: 'Spreadsheets, maintenance records and field data.'}
  - {name: proposals, description: Changes that a second person approves.}
  - {name: webhooks, description: 'The change feed, pushed.'}
  - {name: operations, description: Health and metrics.}
paths:
  /v1/verifications:
    post:
      operationId: create_verification
      summary: Verify a SIF document
      tags: [verifications]
      security: [{token: [verify]}]
      parameters: [{$ref: '#/components/parameters/Prefer'}]
      requestBody: {$ref: '#/components/requestBodies/SifDocument'}
      responses:
        '200': {$ref: '#/components/responses/Verification'}
        '202': {$ref: '#/components/responses/Verification'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/verifications/{id}:
    get:
      operationId: get_verification
      summary: A verification, with its result once it has one
      tags: [verifications]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
      responses:
        '200': {$ref: '#/components/responses/Verification'}
        '304': {$ref: '#/components/responses/NotModified'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/verifications/{id}/curve:
    get:
      operationId: get_curve
      summary: PFD(t) over the mission
      description: 409 until the verification is successful, and 404 if its engine gives no curve.
      tags: [verifications]
      security: [{token: [read]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200':
          description: The curve.
          content: {application/json: {schema: {$ref: '#/components/schemas/Curve'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/verifications/{id}/report.html:
    get:
      operationId: get_report_html
      summary: The report, as one self-contained page
      description: Behind a registered SIF's verdict, it says if that is not current, or if the SIF is disabled, degraded or unknown. So does the PDF.
      tags: [verifications]
      security: [{token: [read]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200': {description: The report., content: {text/html: {schema: {type: string}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/verifications/{id}/report.pdf:
    get:
      operationId: get_report_pdf
      summary: The report, as PDF
      tags: [verifications]
      security: [{token: [read]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200': {description: The report., content: {application/pdf: {schema: {type: string, format: binary}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/verifications/{id}/fault-tree.xml:
    get:
      operationId: get_fault_tree_export
      summary: The SIF as an Open-PSA fault tree
      description: 422 names any schedule that the format cannot express.
      tags: [verifications]
      security: [{token: [read]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200': {description: The model., content: {application/xml: {schema: {type: string}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/batches:
    post:
      operationId: create_batch
      summary: Verify many documents
      description: A document that is refused does not stop the others. Its item lists its faults.
      tags: [verifications]
      security: [{token: [verify]}]
      parameters: [{$ref: '#/components/parameters/Prefer'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/BatchRequest'}}}
      responses:
        '200': {$ref: '#/components/responses/Batch'}
        '202': {$ref: '#/components/responses/Batch'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/batches/{id}:
    get:
      operationId: get_batch
      summary: A batch's progress, and each document's outcome
      tags: [verifications]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200': {$ref: '#/components/responses/Batch'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/fault-trees:
    post:
      operationId: create_fault_tree
      summary: Evaluate an Open-PSA model
      tags: [verifications]
      security: [{token: [verify]}]
      parameters:
        - {$ref: '#/components/parameters/Prefer'}
        - {name: mission_time, in: query, description: 'Hours, or a time with a unit.', schema: {type: string}}
        - {name: top, in: query, description: 'The gate to evaluate, where there are several.', schema: {type: string}}
        - name: cut_sets
          in: query
          description: How many to list. 0 also skips counting them.
          schema: {type: integer, minimum: 0, maximum: 1000, default: 10}
      requestBody:
        required: true
        content:
          application/xml: {schema: {type: string}}
          application/octet-stream: {schema: {type: string, format: binary}}
      responses:
        '200': {$ref: '#/components/responses/FaultTreeJob'}
        '202': {$ref: '#/components/responses/FaultTreeJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/fault-trees/{id}:
    get:
      operationId: get_fault_tree
      summary: A fault tree's evaluation
      tags: [verifications]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
      responses:
        '200': {$ref: '#/components/responses/FaultTreeJob'}
        '304': {$ref: '#/components/responses/NotModified'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/studies:
    post:
      operationId: create_study
      summary: Plan tests, sweep an input, compare votings, weigh uncertainty, derive a target, or find remedies
      tags: [verifications]
      security: [{token: [verify]}]
      parameters: [{$ref: '#/components/parameters/Prefer'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Study'}}}
      responses:
        '200': {$ref: '#/components/responses/StudyJob'}
        '202': {$ref: '#/components/responses/StudyJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/studies/{id}:
    get:
      operationId: get_study
      summary: A study
      tags: [verifications]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
      responses:
        '200': {$ref: '#/components/responses/StudyJob'}
        '304': {$ref: '#/components/responses/NotModified'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/verifications/{id}/cancel:
    post:
      operationId: cancel_verification
      summary: Stop a verification
      description: What is unfinished fails with the code `cancelled`, and sending it again retries it.
      tags: [verifications]
      security: [{token: [verify]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200': {$ref: '#/components/responses/Verification'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/batches/{id}/cancel:
    post:
      operationId: cancel_batch
      summary: Stop a batch's unfinished verifications
      description: What is unfinished fails with the code `cancelled`, and sending it again retries it.
      tags: [verifications]
      security: [{token: [verify]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200': {$ref: '#/components/responses/Batch'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/fault-trees/{id}/cancel:
    post:
      operationId: cancel_fault_tree
      summary: Stop a fault tree's evaluation
      description: What is unfinished fails with the code `cancelled`, and sending it again retries it.
      tags: [verifications]
      security: [{token: [verify]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200': {$ref: '#/components/responses/FaultTreeJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/studies/{id}/cancel:
    post:
      operationId: cancel_study
      summary: Stop a study
      description: What is unfinished fails with the code `cancelled`, and sending it again retries it.
      tags: [verifications]
      security: [{token: [verify]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200': {$ref: '#/components/responses/StudyJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/impacts/{id}/cancel:
    post:
      operationId: cancel_impact
      summary: Stop a device's impact
      description: What is unfinished fails with the code `cancelled`, and sending it again retries it.
      tags: [verifications]
      security: [{token: [verify]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200': {$ref: '#/components/responses/ImpactJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/devices:
    get:
      operationId: list_devices
      summary: The devices, each at its last revision
      tags: [register]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/ExternalId'}
        - {$ref: '#/components/parameters/Search'}
        - {$ref: '#/components/parameters/Retired'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200': {$ref: '#/components/responses/Revisions'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/devices/{id}:
    put:
      operationId: put_device
      summary: Register or change a device, and verify its SIFs again
      tags: [register]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Device'}}}
      responses:
        '200': {$ref: '#/components/responses/Changed'}
        '201': {$ref: '#/components/responses/Changed'}
        default: {$ref: '#/components/responses/Problem'}
    patch:
      operationId: patch_device
      summary: Change some of a device's fields, and verify its SIFs again
      description: The body is a JSON merge patch (RFC 7396) of `Device`. Null removes a field.
      tags: [register]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: true
        content:
          application/json: {schema: {type: object}, example: {lambda_du: 950 FIT}}
          application/merge-patch+json: {schema: {type: object}}
      responses:
        '200': {$ref: '#/components/responses/Changed'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: get_device
      summary: A device's data, as it was put. The ETag is its revision
      tags: [register]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
      responses:
        '200':
          description: The device.
          content: {application/json: {schema: {$ref: '#/components/schemas/Device'}}}
        '304': {$ref: '#/components/responses/NotModified'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: retire_device
      summary: Retire a device that no SIF uses. Its revisions are kept
      tags: [register]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      responses:
        '200': {$ref: '#/components/responses/Changed'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/devices/{id}/revisions:
    get:
      operationId: list_device_revisions
      summary: A device's revisions, the newest first
      tags: [register]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200': {$ref: '#/components/responses/Revisions'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/devices/{id}/impact:
    post:
      operationId: create_impact
      summary: Which SIFs would change verdict with this data. No revision is stored
      description: Waits up to 10 s for the answer, unless `Prefer` says otherwise.
      tags: [register]
      security: [{token: [verify]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/Prefer'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Device'}}}
      responses:
        '200': {$ref: '#/components/responses/ImpactJob'}
        '202': {$ref: '#/components/responses/ImpactJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/impacts/{id}:
    get:
      operationId: get_impact
      summary: A preview that was not ready at once
      tags: [register]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
      responses:
        '200': {$ref: '#/components/responses/ImpactJob'}
        '304': {$ref: '#/components/responses/NotModified'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sifs:
    get:
      operationId: list_sifs
      summary: The SIFs, each at its last revision
      tags: [register]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/HasTag'}
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/ExternalId'}
        - {$ref: '#/components/parameters/Search'}
        - {$ref: '#/components/parameters/Retired'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200': {$ref: '#/components/responses/Revisions'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sifs/{tag}:
    put:
      operationId: put_sif
      summary: Register or change a SIF, and verify it
      tags: [register]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody: {$ref: '#/components/requestBodies/SifDocument'}
      responses:
        '200': {$ref: '#/components/responses/Changed'}
        '201': {$ref: '#/components/responses/Changed'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: get_sif
      summary: A SIF's document, as it was put. The ETag is its revision
      tags: [register]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
      responses:
        '200':
          description: The document.
          content: {application/json: {schema: {$ref: '#/components/schemas/SifDocument'}}}
        '304': {$ref: '#/components/responses/NotModified'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: retire_sif
      summary: Retire a SIF. Its revisions and past verdicts are kept
      tags: [register]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      responses:
        '200': {$ref: '#/components/responses/Changed'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sifs/{tag}/revisions:
    get:
      operationId: list_sif_revisions
      summary: A SIF's revisions, the newest first
      tags: [register]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200': {$ref: '#/components/responses/Revisions'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/changes:
    post:
      operationId: create_changes
      summary: Change many devices and SIFs, all or nothing
      tags: [register]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/DryRun'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Changes'}}}
      responses:
        '200':
          description: What was done to each.
          content: {application/json: {schema: {$ref: '#/components/schemas/ChangesMade'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/runs/{id}:
    get:
      operationId: get_run
      summary: The progress of the re-verification that a change started
      tags: [register]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/Prefer'}
      responses:
        '200':
          description: The run.
          content: {application/json: {schema: {$ref: '#/components/schemas/Run'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sifs/{tag}/verdict:
    get:
      operationId: get_verdict
      summary: A SIF's verdict
      description: With `Prefer`, waits until it is current.
      tags: [verdicts]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
      responses:
        '200':
          description: The verdict.
          content: {application/json: {schema: {$ref: '#/components/schemas/SifVerdict'}}}
        '304': {$ref: '#/components/responses/NotModified'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sifs/{tag}/history:
    get:
      operationId: list_past_verdicts
      summary: A SIF's verdicts, the newest first, with what changed before each
      tags: [verdicts]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/PastVerdictPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sifs/{tag}/history/{verdict_id}:
    get:
      operationId: get_past_verdict
      summary: A past verdict, with its full input and result
      tags: [verdicts]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
        - {name: verdict_id, in: path, required: true, schema: {type: integer}}
      responses:
        '200':
          description: The verdict.
          content: {application/json: {schema: {$ref: '#/components/schemas/PastVerdict'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/verdicts:
    get:
      operationId: list_verdicts
      summary: Every SIF's verdict, by tag
      tags: [verdicts]
      security: [{token: [read]}]
      parameters:
        - {name: status, in: query, schema: {type: array, items: {$ref: '#/components/schemas/SifStatus'}}}
        - {name: current, in: query, schema: {type: boolean}}
        - {name: device, in: query, description: Only the SIFs that use it., schema: {type: string}}
        - {name: as_operated, in: query, schema: {$ref: '#/components/schemas/SifStatus'}}
        - {name: overdue, in: query, description: Whether a test is overdue., schema: {type: boolean}}
        - name: protection
          in: query
          schema: {type: array, items: {type: string, enum: [out_of_service, disabled, unknown, degraded, available]}}
        - {$ref: '#/components/parameters/HasTag'}
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/ExternalId'}
        - {$ref: '#/components/parameters/Search'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/SifVerdictPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/dossiers:
    post:
      operationId: create_dossier
      summary: One PDF of the SIFs that the filter takes, with their devices and evidence
      description: Of at most 500 SIFs.
      tags: [verdicts]
      security: [{token: [verify]}]
      parameters:
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/Search'}
        - {$ref: '#/components/parameters/HasTag'}
        - {name: status, in: query, schema: {type: array, items: {$ref: '#/components/schemas/SifStatus'}}}
        - {name: as_operated, in: query, schema: {$ref: '#/components/schemas/SifStatus'}}
        - {name: protection, in: query, schema: {type: array, items: {type: string}}}
        - {name: device, in: query, schema: {type: string}}
        - {name: overdue, in: query, schema: {type: boolean}}
        - {$ref: '#/components/parameters/Prefer'}
      responses:
        '200': {$ref: '#/components/responses/DossierJob'}
        '202': {$ref: '#/components/responses/DossierJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/dossiers/{id}:
    get:
      operationId: get_dossier
      summary: A dossier's job
      tags: [verdicts]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
      responses:
        '200': {$ref: '#/components/responses/DossierJob'}
        '304': {$ref: '#/components/responses/NotModified'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/dossiers/{id}/dossier.pdf:
    get:
      operationId: get_dossier_pdf
      summary: The dossier itself, which is kept for a day
      tags: [verdicts]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
      responses:
        '200': {description: The PDF., content: {application/pdf: {schema: {type: string, format: binary}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/dossiers/{id}/cancel:
    post:
      operationId: cancel_dossier
      summary: Stop a dossier
      tags: [verdicts]
      security: [{token: [verify]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
      responses:
        '200': {$ref: '#/components/responses/DossierJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/events:
    get:
      operationId: list_events
      summary: The change feed, in commit order
      description: '`next` is null only when there is nothing new; keep the cursor you had. With `Prefer`, waits for an event.'
      tags: [verdicts]
      security: [{token: [read]}]
      parameters:
        - {name: type, in: query, schema: {type: array, items: {$ref: '#/components/schemas/EventType'}}}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/EventPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/imports/{kind}:
    post:
      operationId: create_import
      summary: Import a CSV, xlsx, xls, ods, HTML or JSON file, all or nothing
      tags: [plant]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/ImportKind'}
        - {$ref: '#/components/parameters/DryRun'}
        - name: proposal
          in: query
          description: Store nothing yet, and propose the changes under this title.
          schema: {type: string, minLength: 1, maxLength: 200}
        - {$ref: '#/components/parameters/Prefer'}
        - {name: profile, in: query, description: The name of a mapping profile., schema: {type: string}}
        - name: encoding
          in: query
          description: 'The encoding of a text file that does not state it, such as cp1250.'
          schema: {type: string}
        - name: separator
          in: query
          description: 'comma, semicolon, tab or pipe.'
          schema: {type: string}
        - name: decimal
          in: query
          description: 'The decimal mark in the likes of 1,234: point or comma.'
          schema: {type: string}
        - name: date_order
          in: query
          description: 'The order in the likes of 01/02/2026: dmy, mdy or ymd.'
          schema: {type: string}
        - name: time_zone
          in: query
          description: 'The zone of times that have no offset, such as Europe/Warsaw or UTC.'
          schema: {type: string}
        - name: rate_unit
          in: query
          description: 'The unit of failure rates that have none, such as /h or FIT.'
          schema: {type: string}
        - name: time_unit
          in: query
          description: 'The unit of times that have none, such as h or months.'
          schema: {type: string}
        - name: sheet
          in: query
          description: 'The name of the workbook''s sheet to read.'
          schema: {type: string}
        - name: hidden_rows
          in: query
          description: 'What to do with a sheet''s hidden rows: read or skip.'
          schema: {type: string}
        - name: ignore_columns
          in: query
          description: 'Headers or letters of columns to leave out, with commas between them.'
          schema: {type: string}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {type: string, format: binary}}
      responses:
        '200': {$ref: '#/components/responses/Imported'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/templates/{kind}:
    get:
      operationId: get_template
      summary: A spreadsheet to fill in
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/ImportKind'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200': {$ref: '#/components/responses/Spreadsheet'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/exports/{kind}:
    get:
      operationId: get_export
      summary: Devices, SIFs, verdicts, equipment, records or the tests that are due, as a spreadsheet
      description: SIFs that rows cannot express are named in the file, and counted in the `Sifproof-Left-Out` header.
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {name: kind, in: path, required: true, schema: {type: string, enum: [devices, sifs, verdicts, equipment, records, tests-due]}}
        - {$ref: '#/components/parameters/Format'}
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/Search'}
        - {$ref: '#/components/parameters/HasTag'}
        - {name: until, in: query, description: Only tests that are due on or before this day., schema: {type: string, format: date}}
        - {name: status, in: query, description: 'This and the next five choose the SIFs of `sifs`, `verdicts` and `tests-due`.', schema: {type: array, items: {$ref: '#/components/schemas/SifStatus'}}}
        - {name: as_operated, in: query, schema: {$ref: '#/components/schemas/SifStatus'}}
        - name: protection
          in: query
          schema: {type: array, items: {type: string, enum: [out_of_service, disabled, unknown, degraded, available]}}
        - {name: device, in: query, schema: {type: string}}
        - {name: overdue, in: query, schema: {type: boolean}}
        - {name: current, in: query, description: Whether the design verdict is current., schema: {type: boolean}}
        - {name: conflicts, in: query, description: Whether the equipment has a conflict., schema: {type: boolean}}
        - {name: retired, in: query, description: The equipment that no SIF has any more., schema: {type: boolean}}
        - {name: record_type, in: query, description: '`unclear` rows are exported only if asked for, here or as doubtful.', schema: {type: array, items: {$ref: '#/components/schemas/RecordType'}}}
        - {name: problem, in: query, schema: {$ref: '#/components/schemas/RecordProblem'}}
        - {name: doubtful, in: query, description: Only records with `doubts`., schema: {type: boolean}}
      responses:
        '200': {$ref: '#/components/responses/Spreadsheet'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sources:
    get:
      operationId: list_sources
      summary: Each source's state, last run, last success, counts and error
      tags: [plant]
      security: [{token: [read]}]
      responses:
        '200':
          description: All of them, by name.
          content: {application/json: {schema: {$ref: '#/components/schemas/SourcePage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sources/{id}/run:
    post:
      operationId: run_source
      summary: Make a source due now. A worker runs it, and its `last_run` then changes
      tags: [plant]
      security: [{token: [write]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200':
          description: Its state before that run.
          content: {application/json: {schema: {$ref: '#/components/schemas/Source'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/records:
    post:
      operationId: create_records
      summary: Add, correct or delete maintenance records, all or nothing
      tags: [plant]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/DryRun'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Records'}}}
      responses:
        '200': {$ref: '#/components/responses/Imported'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: list_records
      summary: The maintenance records, by id
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {name: tag, in: query, description: A piece of equipment's tag finds the records under its aliases too., schema: {type: string}}
        - {name: type, in: query, description: 'Types of record, or `*` for all. Without this or `doubtful`, only the types of release 1.0.0 are listed, and the `Sifproof-Left-Out` header counts the other records.', schema: {type: array, items: {type: string}}}
        - {name: doubtful, in: query, description: Only those with `doubts`., schema: {type: boolean, default: false}}
        - {name: problem, in: query, schema: {$ref: '#/components/schemas/RecordProblem'}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/RecordPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/profiles:
    get:
      operationId: list_profiles
      summary: The names of the mapping profiles
      tags: [plant]
      security: [{token: [read]}]
      responses:
        '200':
          description: All of them.
          content: {application/json: {schema: {$ref: '#/components/schemas/NamePage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/profiles/{id}:
    get:
      operationId: get_profile
      summary: A mapping profile
      tags: [plant]
      security: [{token: [read]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200':
          description: The profile.
          content: {application/json: {schema: {$ref: '#/components/schemas/MappingProfile'}}}
        default: {$ref: '#/components/responses/Problem'}
    put:
      operationId: put_profile
      summary: Store a mapping profile. Under a built-in one's name, it takes that one's place
      tags: [plant]
      security: [{token: [write]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/MappingProfile'}}}
      responses:
        '200':
          description: The profile.
          content: {application/json: {schema: {$ref: '#/components/schemas/MappingProfile'}}}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: delete_profile
      summary: Remove a stored mapping profile
      tags: [plant]
      security: [{token: [write]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '204': {description: Removed.}
        default: {$ref: '#/components/responses/Problem'}
  /v1/devices/{id}/field-rate:
    get:
      operationId: get_field_rate
      summary: The device's failure rate in the field, beside its design rate
      tags: [plant]
      security: [{token: [read]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200':
          description: The estimate and its evidence.
          content: {application/json: {schema: {$ref: '#/components/schemas/FieldRate'}}}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: accept_field_rate
      summary: Make the proposed field rate the device's rate, and verify its SIFs again
      tags: [plant]
      security: [{token: [write]}]
      parameters:
        - name: estimate
          in: query
          description: The estimate that the user saw, per hour. If it has moved by over 1 %, 409. It may stand in a JSON body instead.
          schema: {type: number, exclusiveMinimum: 0}
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      responses:
        '200': {$ref: '#/components/responses/Changed'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/field-rates:
    get:
      operationId: list_field_rates
      summary: Every device's field rate
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {name: review, in: query, description: Only the rates that were lowered on data since corrected., schema: {type: boolean, default: false}}
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/FieldRatePage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/tests-due:
    get:
      operationId: list_tests_due
      summary: The next test of each element, the earliest first
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {name: until, in: query, description: Only those due on or before this day., schema: {type: string, format: date}}
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/DueTestPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/previews:
    post:
      operationId: create_preview
      summary: What changes, records and deferred tests would do to each SIF. Nothing is stored
      description: Waits up to 10 s for the answer, unless `Prefer` says otherwise.
      tags: [plant]
      security: [{token: [verify]}]
      parameters:
        - {$ref: '#/components/parameters/Prefer'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/PreviewRequest'}}}
      responses:
        '200': {$ref: '#/components/responses/PreviewJob'}
        '202': {$ref: '#/components/responses/PreviewJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/previews/{id}:
    get:
      operationId: get_preview
      summary: A preview
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
      responses:
        '200': {$ref: '#/components/responses/PreviewJob'}
        '304': {$ref: '#/components/responses/NotModified'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/previews/{id}/cancel:
    post:
      operationId: cancel_preview
      summary: Stop a preview
      description: What is unfinished fails with the code `cancelled`, and sending it again retries it.
      tags: [plant]
      security: [{token: [verify]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
      responses:
        '200': {$ref: '#/components/responses/PreviewJob'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/equipment:
    get:
      operationId: list_equipment
      summary: The equipment, by tag
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {name: conflicts, in: query, description: Whether it has a conflict., schema: {type: boolean}}
        - {name: q, in: query, description: Words in the tag or an alias., schema: {type: string, maxLength: 200}}
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/Retired'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/EquipmentPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/equipment/{tag}:
    get:
      operationId: get_equipment
      summary: 'A piece of equipment, by its tag or an alias'
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
      responses:
        '200':
          description: The equipment. The ETag is its revision.
          content: {application/json: {schema: {$ref: '#/components/schemas/Equipment'}}}
        default: {$ref: '#/components/responses/Problem'}
    put:
      operationId: put_equipment
      summary: Set its aliases and installations
      tags: [plant]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/EquipmentData'}}}
      responses:
        '200': {$ref: '#/components/responses/Changed'}
        '201': {$ref: '#/components/responses/Changed'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/equipment/{tag}/revisions:
    get:
      operationId: list_equipment_revisions
      summary: The revisions of its aliases and installations, the newest first
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Tag'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200': {$ref: '#/components/responses/Revisions'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/unknown-tags:
    get:
      operationId: list_unknown_tags
      summary: The tags of records that name no equipment, with what each resembles
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {name: dismissed, in: query, description: List the dismissed instead., schema: {type: boolean, default: false}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/UnknownTagPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/tag-rules:
    get:
      operationId: get_tag_rules
      summary: The rules that confirm or dismiss unknown tags
      tags: [plant]
      security: [{token: [read]}]
      responses:
        '200':
          description: The rules. The ETag is their revision.
          content: {application/json: {schema: {$ref: '#/components/schemas/TagRules'}}}
        default: {$ref: '#/components/responses/Problem'}
    put:
      operationId: put_tag_rules
      summary: Set the rules, as a revision
      tags: [plant]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/IfNoneMatch'}
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/TagRules'}}}
      responses:
        '200': {$ref: '#/components/responses/Changed'}
        '201': {$ref: '#/components/responses/Changed'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/tag-rules/revisions:
    get:
      operationId: list_tag_rule_revisions
      summary: The revisions of the rules, the newest first
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200': {$ref: '#/components/responses/Revisions'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/records/{id}/revisions:
    get:
      operationId: list_record_revisions
      summary: The changes to a record, the newest first
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/RecordChangePage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/record-changes:
    get:
      operationId: list_record_changes
      summary: The changes to all records, the newest first
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {name: batch, in: query, description: Only those of one request or import., schema: {type: string}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/RecordChangePage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/open-bypasses:
    get:
      operationId: list_open_bypasses
      summary: The bypasses and shutdowns that are in place now, the oldest first
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/HasTag'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/OpenRecordPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/open-failures:
    get:
      operationId: list_open_failures
      summary: The failures that keep an element down, or may do so, the oldest first
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/HasTag'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/OpenRecordPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/indicators:
    get:
      operationId: list_indicators
      summary: Monthly indicators of the plant, or of the SIFs with a label
      tags: [plant]
      security: [{token: [read]}]
      parameters:
        - {name: from, in: query, description: The first month. The default gives twelve months., schema: {$ref: '#/components/schemas/Month'}}
        - {name: until, in: query, description: The last month. The default is this one., schema: {$ref: '#/components/schemas/Month'}}
        - {$ref: '#/components/parameters/Label'}
        - {$ref: '#/components/parameters/HasTag'}
      responses:
        '200':
          description: Each month, the earliest first.
          content: {application/json: {schema: {$ref: '#/components/schemas/IndicatorsPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/proposals:
    post:
      operationId: create_proposal
      summary: Propose a change, for another person to approve
      description: Waits up to 10 s for its `preview`, unless `Prefer` says otherwise. A repeat of an open proposal gives that one.
      tags: [proposals]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/Prefer'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ProposalRequest'}}}
      responses:
        '201':
          description: The proposal.
          content: {application/json: {schema: {$ref: '#/components/schemas/Proposal'}}}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: list_proposals
      summary: The proposals, the newest first
      tags: [proposals]
      security: [{token: [read]}]
      parameters:
        - {name: status, in: query, schema: {$ref: '#/components/schemas/ProposalStatus'}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/ProposalPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/proposals/{id}:
    get:
      operationId: get_proposal
      summary: A proposal, with its differences and every verdict before and after
      description: With `Prefer`, waits for its `preview`.
      tags: [proposals]
      security: [{token: [read]}]
      parameters:
        - {$ref: '#/components/parameters/ProposalId'}
        - {$ref: '#/components/parameters/Prefer'}
      responses:
        '200':
          description: The proposal.
          content: {application/json: {schema: {$ref: '#/components/schemas/Proposal'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/proposals/{id}/comments:
    post:
      operationId: comment_on_proposal
      summary: Comment on a proposal
      tags: [proposals]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/ProposalId'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ProposalComment'}}}
      responses:
        '201':
          description: The proposal.
          content: {application/json: {schema: {$ref: '#/components/schemas/Proposal'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/proposals/{id}/approve:
    post:
      operationId: approve_proposal
      summary: Apply a proposal, all or nothing
      description: Its author gets 403. If anything that it rests on has changed, or it is not open, 409.
      tags: [proposals]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/ProposalId'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: false
        content: {application/json: {schema: {$ref: '#/components/schemas/Decision'}}}
      responses:
        '200':
          description: The proposal.
          content: {application/json: {schema: {$ref: '#/components/schemas/Proposal'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/proposals/{id}/reject:
    post:
      operationId: reject_proposal
      summary: Reject a proposal
      description: Its author gets 403.
      tags: [proposals]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/ProposalId'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: false
        content: {application/json: {schema: {$ref: '#/components/schemas/Decision'}}}
      responses:
        '200':
          description: The proposal.
          content: {application/json: {schema: {$ref: '#/components/schemas/Proposal'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/proposals/{id}/withdraw:
    post:
      operationId: withdraw_proposal
      summary: Withdraw your own proposal
      description: Anyone but its author gets 403.
      tags: [proposals]
      security: [{token: [write]}]
      parameters:
        - {$ref: '#/components/parameters/ProposalId'}
        - {$ref: '#/components/parameters/Reason'}
        - {$ref: '#/components/parameters/Author'}
      requestBody:
        required: false
        content: {application/json: {schema: {$ref: '#/components/schemas/Decision'}}}
      responses:
        '200':
          description: The proposal.
          content: {application/json: {schema: {$ref: '#/components/schemas/Proposal'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/webhooks:
    post:
      operationId: create_webhook
      summary: Have events pushed to a URL on the operator's allow-list
      tags: [webhooks]
      security: [{token: [admin]}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/WebhookRequest'}}}
      responses:
        '201':
          description: 'The webhook, with its secret, which is given this once.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: list_webhooks
      summary: The webhooks
      tags: [webhooks]
      security: [{token: [admin]}]
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/WebhookPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/webhooks/{id}:
    get:
      operationId: get_webhook
      summary: A webhook
      tags: [webhooks]
      security: [{token: [admin]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '200':
          description: The webhook.
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: delete_webhook
      summary: Remove a webhook and its delivery log
      tags: [webhooks]
      security: [{token: [admin]}]
      parameters: [{$ref: '#/components/parameters/Id'}]
      responses:
        '204': {description: Removed.}
        default: {$ref: '#/components/responses/Problem'}
  /v1/webhooks/{id}/deliveries:
    get:
      operationId: list_deliveries
      summary: The delivery log, the newest first
      tags: [webhooks]
      security: [{token: [admin]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/DeliveryPage'}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/webhooks/{id}/deliveries/{delivery_id}/redeliver:
    post:
      operationId: redeliver
      summary: Send an event again
      tags: [webhooks]
      security: [{token: [admin]}]
      parameters:
        - {$ref: '#/components/parameters/Id'}
        - {name: delivery_id, in: path, required: true, schema: {type: integer}}
      responses:
        '202':
          description: 'The delivery, due now.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Delivery'}}}
        default: {$ref: '#/components/responses/Problem'}
  /healthz:
    get:
      operationId: get_health
      summary: Whether this process answers
      tags: [operations]
      security: []
      responses:
        '200': {$ref: '#/components/responses/Health'}
        default: {$ref: '#/components/responses/Problem'}
  /readyz:
    get:
      operationId: get_readiness
      summary: Whether the database, Redis and workers are there
      tags: [operations]
      security: []
      parameters:
        - name: needs
          in: query
          description: With `database`, answer 200 whenever requests can be taken, even if jobs must wait.
          schema: {type: string, enum: [all, database], default: all}
      responses:
        '200': {$ref: '#/components/responses/Health'}
        '503': {$ref: '#/components/responses/Health'}
        default: {$ref: '#/components/responses/Problem'}
  /metrics:
    get:
      operationId: get_metrics
      summary: Prometheus metrics
      tags: [operations]
      security: [{token: [read]}]
      responses:
        '200': {description: The text format., content: {text/plain: {schema: {type: string}}}}
        default: {$ref: '#/components/responses/Problem'}
  /openapi.yaml:
    get:
      operationId: get_spec
      summary: This description
      tags: [operations]
      security: []
      responses:
        '200': {description: OpenAPI 3.1., content: {application/yaml: {schema: {}}}}
        default: {$ref: '#/components/responses/Problem'}
  /docs:
    get:
      operationId: get_docs
      summary: This description, in Swagger UI
      tags: [operations]
      security: []
      responses:
        '200': {description: The page., content: {text/html: {schema: {type: string}}}}
        default: {$ref: '#/components/responses/Problem'}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: 'From `sifproof token create`, or a JWT of the OpenID Connect issuer.'}
  parameters:
    Id: {name: id, in: path, required: true, schema: {type: string}}
    ProposalId: {name: id, in: path, required: true, schema: {type: integer}}
    Tag: {name: tag, in: path, required: true, schema: {type: string}}
    ImportKind: {name: kind, in: path, required: true, schema: {type: string, enum: [devices, sifs, records, equipment]}}
    Prefer:
      name: Prefer
      in: header
      description: '`wait=N` holds the answer for up to N seconds, until it is ready.'
      schema: {type: string, examples: [wait=1]}
    IfMatch: {name: If-Match, in: header, description: 'The ETag last read. If it is outdated, 412.', schema: {type: string}}
    IfNoneMatch: {name: If-None-Match, in: header, description: 'An ETag or `*`. If it fits, GET gives 304 and PUT 412.', schema: {type: string}}
    After: {name: after, in: query, description: The `next` of the page before., schema: {type: string}}
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
    Label:
      name: label
      in: query
      description: '`name=value`. With several, all must fit.'
      schema: {type: array, maxItems: 20, items: {type: string, pattern: '=', description: Write it as `name=value`.}}
    HasTag: {name: tag, in: query, description: Only the SIFs that have this tag or alias., schema: {type: string}}
    ExternalId: {name: external_id, in: query, schema: {type: string}}
    Search: {name: q, in: query, description: 'Words in the id, description, labels or tags.', schema: {type: string, maxLength: 200}}
    Retired: {name: retired, in: query, description: List the retired instead., schema: {type: boolean, default: false}}
    Reason: {name: reason, in: query, description: Why. It is kept with the revision., schema: {type: string, maxLength: 500}}
    Author:
      name: author
      in: query
      description: On whose behalf. It is kept beside the token's name.
      schema: {type: string, maxLength: 200}
    DryRun: {name: dry_run, in: query, description: Only say what would change., schema: {type: boolean, default: false}}
    Format: {name: format, in: query, schema: {type: string, enum: [csv, xlsx], default: csv}}
  requestBodies:
    SifDocument:
      required: true
      content: {application/json: {schema: {$ref: '#/components/schemas/SifDocument'}}}
  responses:
    Problem:
      description: |
        400 not JSON, 401 no valid token, 403 too weak a scope or a foreign Host or Origin, 404, 405, 409 in conflict with
        the present state, 410 retired, 412 outdated ETag, 413 or 414 too large, 415, 422 invalid (with `errors`),
        429 too many requests or jobs, 503 no database. 429 and 503 have `Retry-After`.
      content:
        application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}
    NotModified: {description: The ETag still holds.}
    Verification:
      description: 'The verification. A POST gives 202 and `Location` while it is unfinished.'
      content: {application/json: {schema: {$ref: '#/components/schemas/Verification'}}}
    FaultTreeJob:
      description: The evaluation.
      content: {application/json: {schema: {$ref: '#/components/schemas/FaultTreeJob'}}}
    StudyJob:
      description: The study.
      content: {application/json: {schema: {$ref: '#/components/schemas/StudyJob'}}}
    DossierJob:
      description: The dossier's job.
      content: {application/json: {schema: {$ref: '#/components/schemas/DossierJob'}}}
    PreviewJob:
      description: The preview's job.
      content: {application/json: {schema: {$ref: '#/components/schemas/PreviewJob'}}}
    ImpactJob:
      description: The preview.
      content: {application/json: {schema: {$ref: '#/components/schemas/ImpactJob'}}}
    Batch:
      description: The batch.
      content: {application/json: {schema: {$ref: '#/components/schemas/Batch'}}}
    Changed:
      description: What was done. The ETag is the revision.
      content: {application/json: {schema: {$ref: '#/components/schemas/Changed'}}}
    Revisions:
      description: One page.
      content: {application/json: {schema: {$ref: '#/components/schemas/RevisionPage'}}}
    Imported:
      description: 'What changed, or would.'
      content: {application/json: {schema: {$ref: '#/components/schemas/Imported'}}}
    Health:
      description: What is there and what is missing.
      content: {application/json: {schema: {$ref: '#/components/schemas/Health'}}}
    Spreadsheet:
      description: The file.
      content:
        text/csv: {schema: {type: string}}
        application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
  schemas:
    Time:
      type: [number, string]
      description: Hours, or text with a unit (`s`, `min`, `h`, `d`, `w`, `months` of 730 h, `y` of 8760 h).
      examples: [1 y]
    Rate:
      type: [number, string]
      description: Per hour, or text with a unit (`/h`, `/y`, `FIT`, `/1e6 h`).
      examples: [90 FIT]
    Fraction:
      type: [number, string]
      description: A number from 0 to 1, or text that ends in `%`.
      examples: [5 %]
    Name:
      type: string
      minLength: 1
      maxLength: 200
    Text:
      type: string
      maxLength: 4000
    Sil:
      type: integer
      minimum: 1
      maximum: 4
    Labels:
      type: object
      description: The caller's own keys to filter by, such as site, unit and functional location.
      maxProperties: 50
      propertyNames: {minLength: 1, maxLength: 100, pattern: '^[^=]+$'}
      additionalProperties: {$ref: '#/components/schemas/Name'}
    DemandMode:
      type: string
      enum: [low_demand, high_demand, continuous]
    ArchitectureRoute:
      type: string
      enum: [route_1h, route_2h, iec_61511]
    ElementType:
      type: string
      enum: [A, B]
    FaultTolerance:
      type: integer
      minimum: 0
      maximum: 10
      description: The element's own, internal fault tolerance.
    Target:
      type: object
      additionalProperties: false
      properties:
        sil: {$ref: '#/components/schemas/Sil'}
        rrf: {type: number, minimum: 1, maximum: 1.0e+15}
        pfd_avg: {$ref: '#/components/schemas/Fraction'}
        pfh: {$ref: '#/components/schemas/Rate'}
        mttf_spurious: {$ref: '#/components/schemas/Time'}
    ProofTest:
      type: object
      description: Inherited key by key. Every element with failure rates needs an `interval`.
      additionalProperties: false
      properties:
        interval: {$ref: '#/components/schemas/Time'}
        coverage: {$ref: '#/components/schemas/Fraction'}
        duration: {$ref: '#/components/schemas/Time'}
        first_at: {$ref: '#/components/schemas/Time'}
        detection_probability: {$ref: '#/components/schemas/Fraction'}
    PartialTest:
      type: [object, 'null']
      description: Inherited key by key; null cancels an inherited partial test.
      additionalProperties: false
      properties:
        interval: {$ref: '#/components/schemas/Time'}
        coverage: {$ref: '#/components/schemas/Fraction'}
    Overhaul:
      type: [object, 'null']
      description: At each multiple of the interval the element is as new. Inherited; null cancels an inherited one.
      additionalProperties: false
      properties:
        interval: {$ref: '#/components/schemas/Time'}
    Cycles:
      type: number
      exclusiveMinimum: 0
      maximum: 1.0e+15
      description: The operating cycles until 10 % of the parts have failed dangerously.
    Weibull:
      type: object
      description: Hidden wear-out on top of `lambda_du`. Only the `simulation` engine takes it.
      additionalProperties: false
      required: [shape, scale]
      properties:
        shape: {type: number, minimum: 1, maximum: 20}
        scale: {$ref: '#/components/schemas/Time'}
    SimulationOptions:
      type: object
      additionalProperties: false
      properties:
        seed: {type: integer, minimum: 0, maximum: 4294967295}
        histories: {type: integer, minimum: 1000}
    Node:
      type: object
      description: A group (it has `voting`), an element, or `same_as`, a second appearance of one physical element.
      additionalProperties: false
      properties:
        name: {$ref: '#/components/schemas/Name'}
        role: {type: string, enum: [sensor, logic, final_element, other]}
        description: {$ref: '#/components/schemas/Text'}
        architecture_route: {$ref: '#/components/schemas/ArchitectureRoute'}
        trip_on_detected_failure: {type: boolean}
        proof_test: {$ref: '#/components/schemas/ProofTest'}
        partial_test: {$ref: '#/components/schemas/PartialTest'}
        overhaul: {$ref: '#/components/schemas/Overhaul'}
        safe_failures_announced: {type: boolean, description: Whether a channel that has tripped alone is noticed.}
        mttr: {$ref: '#/components/schemas/Time'}
        max_bypass_time: {$ref: '#/components/schemas/Time', description: A bypass that lasts longer has overrun. The default is `mttr`.}
        mrt: {$ref: '#/components/schemas/Time'}
        voting: {type: string, description: '`KooN` (K of N must work), `1oo2D` or `series`.', examples: [2oo3]}
        members:
          type: array
          minItems: 1
          items: {$ref: '#/components/schemas/Node'}
        each: {$ref: '#/components/schemas/Node'}
        tags:
          type: array
          description: With `each`, the names of the N copies.
          minItems: 1
          items: {$ref: '#/components/schemas/Name'}
        beta: {$ref: '#/components/schemas/Fraction'}
        beta_d: {$ref: '#/components/schemas/Fraction'}
        beta_scaling: {type: string, enum: [none, iec, pds]}
        testing: {type: string, enum: [in_turn, together, staggered]}
        comparison_efficiency: {$ref: '#/components/schemas/Fraction'}
        independence:
          $ref: '#/components/schemas/Text'
          description: Why the channels of this vote share no systematic fault. It adds 1 to the vote's capability.
        same_as: {$ref: '#/components/schemas/Name'}
        tag: {$ref: '#/components/schemas/Name'}
        device: {$ref: '#/components/schemas/Name'}
        cycles: {$ref: '#/components/schemas/Rate'}
        source: {$ref: '#/components/schemas/Text'}
        lambda_du: {$ref: '#/components/schemas/Rate'}
        lambda_dd: {$ref: '#/components/schemas/Rate'}
        lambda_d: {$ref: '#/components/schemas/Rate'}
        dc: {$ref: '#/components/schemas/Fraction'}
        lambda_su: {$ref: '#/components/schemas/Rate'}
        lambda_sd: {$ref: '#/components/schemas/Rate'}
        pfd: {$ref: '#/components/schemas/Fraction'}
        pfh: {$ref: '#/components/schemas/Rate'}
        sff: {$ref: '#/components/schemas/Fraction'}
        weibull: {$ref: '#/components/schemas/Weibull'}
        type: {$ref: '#/components/schemas/ElementType'}
        systematic_capability: {$ref: '#/components/schemas/Sil'}
        hft: {$ref: '#/components/schemas/FaultTolerance'}
        prior_use: {$ref: '#/components/schemas/Sil'}
        useful_life: {$ref: '#/components/schemas/Time'}
        b10d: {$ref: '#/components/schemas/Cycles'}
        diagnostic_interval: {$ref: '#/components/schemas/Time'}
        response_time: {$ref: '#/components/schemas/Time'}
    Requirements:
      type: object
      description: What an assessor looks for. The report prints it, and links to a reference that is an http or https URL.
      additionalProperties: false
      properties:
        hazard: {$ref: '#/components/schemas/Text'}
        safe_state: {$ref: '#/components/schemas/Text'}
        trip_point: {$ref: '#/components/schemas/Text'}
        specification: {$ref: '#/components/schemas/Text', description: The reference of the safety requirements specification.}
        risk_study: {$ref: '#/components/schemas/Text', description: 'The reference of the risk study, such as a HAZOP or LOPA.'}
    SifDocument:
      type: object
      additionalProperties: false
      required: [tag, mission_time, subsystems]
      properties:
        tag: {$ref: '#/components/schemas/Name'}
        description: {$ref: '#/components/schemas/Text'}
        external_id: {$ref: '#/components/schemas/Name'}
        labels: {$ref: '#/components/schemas/Labels'}
        requirements: {$ref: '#/components/schemas/Requirements'}
        mode: {$ref: '#/components/schemas/DemandMode'}
        target: {$ref: '#/components/schemas/Target'}
        mission_time: {$ref: '#/components/schemas/Time'}
        engine: {type: string, enum: [cutset, markov, rbd, simulation]}
        variant:
          type: string
          enum: [exact, rare_event, multiphase, mean_repair, renewal, demand, iec, simplified, monte_carlo]
        cross_check: {type: boolean, description: Also run every other engine that can take the document.}
        unreliability:
          type: boolean
          description: With `markov/mean_repair`, solve the joint chain for `unreliability` even where it is large.
        simulation: {$ref: '#/components/schemas/SimulationOptions'}
        demand_rate: {$ref: '#/components/schemas/Rate'}
        process_safety_time: {$ref: '#/components/schemas/Time'}
        pfd_credit_for_trips: {type: boolean, description: Take detected failures that trip out of PFDavg.}
        commissioned: {type: string, format: date, description: The date of time 0.}
        architecture_route: {$ref: '#/components/schemas/ArchitectureRoute'}
        trip_on_detected_failure: {type: boolean}
        proof_test: {$ref: '#/components/schemas/ProofTest'}
        partial_test: {$ref: '#/components/schemas/PartialTest'}
        overhaul: {$ref: '#/components/schemas/Overhaul'}
        safe_failures_announced: {type: boolean, description: Whether a channel that has tripped alone is noticed.}
        mttr: {$ref: '#/components/schemas/Time'}
        max_bypass_time: {$ref: '#/components/schemas/Time', description: A bypass that lasts longer has overrun. The default is `mttr`.}
        mrt: {$ref: '#/components/schemas/Time'}
        subsystems:
          type: array
          description: In series.
          minItems: 1
          items: {$ref: '#/components/schemas/Node'}
      examples:
        - tag: SIF-1
          target: {sil: 1}
          mission_time: 10 y
          mttr: 8 h
          proof_test: {interval: 1 y}
          subsystems:
            - {name: Valve, lambda_du: 800 FIT, type: A, systematic_capability: 2}
    Device:
      type: object
      description: The failure data of a device type.
      additionalProperties: false
      properties:
        description: {$ref: '#/components/schemas/Text'}
        manufacturer: {$ref: '#/components/schemas/Name'}
        model: {$ref: '#/components/schemas/Name'}
        source: {$ref: '#/components/schemas/Text'}
        external_id: {$ref: '#/components/schemas/Name'}
        labels: {$ref: '#/components/schemas/Labels'}
        lambda_du: {$ref: '#/components/schemas/Rate'}
        lambda_dd: {$ref: '#/components/schemas/Rate'}
        lambda_d: {$ref: '#/components/schemas/Rate'}
        dc: {$ref: '#/components/schemas/Fraction'}
        lambda_su: {$ref: '#/components/schemas/Rate'}
        lambda_sd: {$ref: '#/components/schemas/Rate'}
        pfd: {$ref: '#/components/schemas/Fraction'}
        pfh: {$ref: '#/components/schemas/Rate'}
        sff: {$ref: '#/components/schemas/Fraction'}
        weibull: {$ref: '#/components/schemas/Weibull'}
        type: {$ref: '#/components/schemas/ElementType'}
        systematic_capability: {$ref: '#/components/schemas/Sil'}
        hft: {$ref: '#/components/schemas/FaultTolerance'}
        prior_use: {$ref: '#/components/schemas/Sil'}
        useful_life: {$ref: '#/components/schemas/Time'}
        b10d: {$ref: '#/components/schemas/Cycles'}
        diagnostic_interval: {$ref: '#/components/schemas/Time'}
        response_time: {$ref: '#/components/schemas/Time'}
        failure_modes:
          type: object
          description: What each failure mode code, such as ISO 14224's FTC, means for this device type.
          maxProperties: 500
          propertyNames: {minLength: 1, maxLength: 200}
          additionalProperties: {type: string, enum: [dangerous, safe, no_effect]}
        field_data: {$ref: '#/components/schemas/FieldDataPolicy'}
      examples:
        - {lambda_du: 800 FIT, lambda_su: 500 FIT, type: A, systematic_capability: 3, source: Made-up figures}
    FieldDataPolicy:
      type: object
      description: How recorded failures update `lambda_du`. A better estimate is only ever proposed.
      additionalProperties: false
      properties:
        policy: {type: string, enum: [propose, apply], description: For a worse estimate. The default is `propose`.}
        estimator: {type: string, enum: [bayes, chi_squared], description: The default is `bayes`.}
        confidence: {$ref: '#/components/schemas/Fraction'}
        conservative_lambda_du: {$ref: '#/components/schemas/Rate'}
        observed_since:
          type: string
          format: date
          description: From when its failure records are complete. Hours count only from then, and a better rate needs it.
    RecordType:
      type: string
      description: '`unclear` is a row about equipment that an import could not understand. It is doubtful.'
      enum: [failure, proof_test, partial_test, demand, bypass, replacement, out_of_service, unclear]
    MaintenanceRecord:
      type: object
      description: All but `id` may be left out of a record that is `deleted`. Others need `type`, `tag` and `at`.
      additionalProperties: false
      required: [id]
      properties:
        id: {$ref: '#/components/schemas/Name'}
        deleted: {type: boolean}
        type: {$ref: '#/components/schemas/RecordType'}
        tag: {$ref: '#/components/schemas/Name'}
        at: {type: string, description: 'When it began: an ISO 8601 time with its offset, or a date (00:00 UTC).'}
        until: {type: string, description: 'When the bypass, the test''s bypass or the repair ended.'}
        failure_mode: {$ref: '#/components/schemas/Name'}
        detection:
          type: string
          description: How a failure was found.
          enum: [proof_test, partial_test, demand, inspection, diagnostics, operation, unknown]
        classification:
          type: string
          description: Overrides what the device type's `failure_modes` and the detection method would give.
          enum: [dangerous_undetected, dangerous_detected, safe, no_effect]
        description: {$ref: '#/components/schemas/Text'}
      examples:
        - {id: WO-1001, type: proof_test, tag: XV-101A, at: '2026-03-02T08:00:00Z'}
    MappingProfile:
      type: object
      description: >-
        How another system's file is read. With `system`, `fields` and `rules`, which go together, its rows become
        maintenance records. With only `columns` and `options`, it serves any table in sifproof's own shape.
      additionalProperties: false
      properties:
        description: {$ref: '#/components/schemas/Text'}
        columns:
          type: object
          description: For a column or field as it is named here, the other headers under which a file has it.
          maxProperties: 500
          additionalProperties: {type: array, maxItems: 100, items: {$ref: '#/components/schemas/Name'}}
        options:
          type: object
          description: The import options to use where a request gives none.
          additionalProperties: false
          properties:
            encoding: {type: string}
            separator: {type: string}
            decimal: {type: string}
            date_order: {type: string}
            time_zone: {type: string}
            rate_unit: {type: string}
            time_unit: {type: string}
            sheet: {type: string}
            hidden_rows: {type: string}
            ignore_columns: {type: string}
        system:
          type: string
          pattern: '^[A-Za-z0-9_.-]{1,40}$'
          description: Stands before each record's id, so that the ids of two systems never collide.
        items:
          $ref: '#/components/schemas/Name'
          description: In JSON, the field that lists a row's items. Each item gives a record.
        fields:
          type: object
          description: Where each value stands. The first field that has a value gives it; those of `id` are joined.
          additionalProperties: false
          required: [id, tag, at]
          properties:
            id: {$ref: '#/components/schemas/MappedFields'}
            item: {$ref: '#/components/schemas/MappedFields'}
            tag: {$ref: '#/components/schemas/MappedFields'}
            at: {$ref: '#/components/schemas/MappedFields'}
            until: {$ref: '#/components/schemas/MappedFields'}
            time_zone: {$ref: '#/components/schemas/MappedFields'}
            failure_mode: {$ref: '#/components/schemas/MappedFields'}
            failure_mode_group: {$ref: '#/components/schemas/MappedFields'}
            remarks: {$ref: '#/components/schemas/MappedFields'}
            detection: {$ref: '#/components/schemas/MappedFields'}
            description: {$ref: '#/components/schemas/MappedFields'}
        rules:
          type: array
          description: The first rule that fits says what a row is. A row that fits none is passed over and listed.
          minItems: 1
          maxItems: 100
          items:
            type: object
            additionalProperties: false
            required: [then]
            properties:
              when:
                type: object
                description: Each field must have one of its values. `*` stands for any text and `?` for a character.
                maxProperties: 20
                additionalProperties:
                  type: array
                  minItems: 1
                  maxItems: 200
                  items: {type: string, maxLength: 200}
              then:
                type: string
                enum: [failure, proof_test, partial_test, demand, bypass, replacement, out_of_service, deleted, pass_over]
              reason: {$ref: '#/components/schemas/Text'}
              at: {$ref: '#/components/schemas/MappedFields'}
              until: {$ref: '#/components/schemas/MappedFields'}
        tag_prefixes:
          type: array
          description: Taken off the front of a tag, such as the plant and unit of a functional location.
          maxItems: 1000
          items: {$ref: '#/components/schemas/Name'}
        codes:
          type: object
          description: The system's codes, and what each is called here.
          additionalProperties: false
          properties:
            tag: {type: object, additionalProperties: {$ref: '#/components/schemas/Name'}}
            failure_mode: {type: object, additionalProperties: {$ref: '#/components/schemas/Name'}}
            time_zone: {type: object, additionalProperties: {$ref: '#/components/schemas/Name'}}
            detection:
              type: object
              additionalProperties:
                type: string
                enum: [proof_test, partial_test, demand, inspection, diagnostics, operation, unknown]
      examples:
        - system: logbook
          fields: {id: [Entry], tag: [Instrument], at: [Day + Hour]}
          rules:
            - {when: {Job: [Proof test]}, then: proof_test}
    MappedFields:
      type: array
      description: Column headers or JSON fields. `a.b` and `a[type=X].b` reach into JSON; `a + b` is a date and its time.
      maxItems: 20
      items: {$ref: '#/components/schemas/Name'}
    Fault:
      type: object
      required: [pointer, detail]
      properties:
        pointer: {type: string, description: 'A JSON pointer, a cell such as `D7`, or a query parameter such as `?limit`.'}
        detail: {type: string}
    Problem:
      type: object
      description: RFC 9457.
      required: [type, title, status, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        request_id: {type: string}
        errors: {type: array, items: {$ref: '#/components/schemas/Fault'}}
    Health:
      type: object
      required: [status]
      properties:
        status: {type: string, enum: [ok, degraded, unavailable]}
        missing: {type: array, items: {type: string, enum: [database, redis, worker]}}
    Figure: {type: [number, 'null'], description: Null where it is not computed or is infinite.}
    Cursor: {type: [string, 'null'], description: Pass it as `after`. Null on the last page.}
    Sentences: {type: array, items: {type: string}}
    JobStatus: {type: string, enum: [accepted, running, successful, failed]}
    JobError:
      type: object
      required: [code, detail, errors]
      properties:
        code: {type: string, description: '`invalid`, `time_limit`, `crashed`, `internal` or `cancelled`. More may come.'}
        detail: {type: string}
        errors: {type: array, items: {$ref: '#/components/schemas/Fault'}}
    Importance:
      type: [object, 'null']
      required: [birnbaum, fussell_vesely, risk_achievement_worth, risk_reduction_worth]
      properties:
        birnbaum: {type: number}
        fussell_vesely: {type: number}
        risk_achievement_worth: {type: number}
        risk_reduction_worth: {$ref: '#/components/schemas/Figure'}
    ElementResult:
      type: object
      additionalProperties: false
      required: [name, tag, device, pfd_avg, share, sff, mtbf, mttf_spurious, importance]
      properties:
        name: {type: string}
        tag: {type: [string, 'null']}
        device: {type: [string, 'null']}
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        share: {$ref: '#/components/schemas/Figure'}
        sff: {$ref: '#/components/schemas/Figure'}
        mtbf: {$ref: '#/components/schemas/Figure'}
        mttf_spurious: {$ref: '#/components/schemas/Figure'}
        importance: {$ref: '#/components/schemas/Importance'}
    SubsystemResult:
      type: object
      additionalProperties: false
      required: [name, role, voting, pfd_avg, pfh, share, hft, sil_by_architecture, spurious_trip_rate, elements]
      properties:
        name: {type: string}
        role: {type: [string, 'null']}
        voting: {type: string}
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        pfh: {$ref: '#/components/schemas/Figure'}
        share: {type: number}
        hft: {type: integer}
        sil_by_architecture: {type: [integer, 'null']}
        spurious_trip_rate: {type: number}
        elements: {type: array, items: {$ref: '#/components/schemas/ElementResult'}}
    CutSet:
      type: object
      required: [events, pfd_avg]
      properties:
        events: {$ref: '#/components/schemas/Sentences'}
        pfd_avg: {type: number}
    ConfidenceInterval: {type: [array, 'null'], items: {type: number}, minItems: 2, maxItems: 2, description: 95 %.}
    EngineFigures:
      type: object
      required: [engine, variant]
      properties:
        engine: {type: string}
        variant: {type: string}
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        pfh: {$ref: '#/components/schemas/Figure'}
        sil: {type: integer}
        confidence_interval: {$ref: '#/components/schemas/ConfidenceInterval'}
        pfh_confidence_interval: {$ref: '#/components/schemas/ConfidenceInterval'}
        pfad: {$ref: '#/components/schemas/Figure'}
        differs_by: {type: string}
        reason: {type: string, description: Why it was skipped.}
    CrossCheck:
      type: object
      required: [engines, skipped, spread, same_sil]
      properties:
        engines: {type: array, items: {$ref: '#/components/schemas/EngineFigures'}}
        skipped: {type: array, items: {$ref: '#/components/schemas/EngineFigures'}}
        spread: {type: [number, 'null'], description: The highest failure measure over the lowest.}
        same_sil: {type: boolean}
    FailureCauses:
      type: [object, 'null']
      description: The shares of the failure measure, which add up to 1. Null where the measure is 0.
      required: [partial_test, proof_test, never_found, detected, bypassed, fixed]
      properties:
        partial_test: {type: number, description: Hidden failures that a partial test finds.}
        proof_test: {type: number, description: Hidden failures that only a proof test finds.}
        never_found: {type: number, description: Hidden failures that no test finds.}
        detected: {type: number, description: Detected failures under repair.}
        bypassed: {type: number}
        fixed: {type: number, description: Fixed figures.}
    Result:
      type: object
      additionalProperties: false
      required:
        [tag, mode, engine, variant, engine_version, pfd_avg, pfd_max, pfd_end, rrf, pfh, spurious_trip_rate,
         mttf_spurious, mtbf, time_in_sil, verdict, subsystems, cut_sets, cut_set_count, assumptions, warnings]
      properties:
        tag: {type: string}
        mode: {$ref: '#/components/schemas/DemandMode'}
        engine: {type: string}
        variant: {type: string}
        engine_version: {type: string}
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        pfd_max: {$ref: '#/components/schemas/Figure'}
        pfd_end: {$ref: '#/components/schemas/Figure'}
        rrf: {$ref: '#/components/schemas/Figure'}
        pfh: {$ref: '#/components/schemas/Figure'}
        spurious_trip_rate: {type: number}
        mttf_spurious: {$ref: '#/components/schemas/Figure'}
        mtbf: {$ref: '#/components/schemas/Figure'}
        time_in_sil:
          type: [object, 'null']
          description: The share of the mission that PFD(t) spends in each band, from "0" to "4".
          additionalProperties: {type: number}
        unreliability: {$ref: '#/components/schemas/Figure'}
        pfad: {$ref: '#/components/schemas/Figure'}
        manifested_availability: {$ref: '#/components/schemas/Figure'}
        pfad_error: {type: number, description: The share by which `pfad` may be too high.}
        accident_probability: {$ref: '#/components/schemas/Figure'}
        accident_frequency: {$ref: '#/components/schemas/Figure'}
        confidence_interval: {$ref: '#/components/schemas/ConfidenceInterval'}
        pfh_confidence_interval: {$ref: '#/components/schemas/ConfidenceInterval'}
        simulation: {$ref: '#/components/schemas/SimulationOptions'}
        causes: {$ref: '#/components/schemas/FailureCauses'}
        common_cause_share: {$ref: '#/components/schemas/Figure'}
        response_time: {$ref: '#/components/schemas/Figure'}
        verdict: {$ref: '#/components/schemas/Verdict'}
        subsystems: {type: array, items: {$ref: '#/components/schemas/SubsystemResult'}}
        cut_sets: {type: array, items: {$ref: '#/components/schemas/CutSet'}}
        cut_set_count: {type: [integer, 'null']}
        cross_check: {$ref: '#/components/schemas/CrossCheck'}
        assumptions: {$ref: '#/components/schemas/Sentences'}
        warnings: {$ref: '#/components/schemas/Sentences'}
    Verification:
      type: object
      required: [id, status]
      properties:
        id: {type: string}
        status: {$ref: '#/components/schemas/JobStatus'}
        result: {$ref: '#/components/schemas/Result'}
        error: {$ref: '#/components/schemas/JobError'}
    Curve:
      type: object
      description: Join the points by straight lines. A time stands twice where the curve jumps.
      required: [times, pfd, time_in_sil]
      properties:
        times: {type: array, items: {type: number}}
        pfd: {type: array, items: {type: number}}
        time_in_sil: {type: object, additionalProperties: {type: number}}
    FaultTreeResult:
      type: object
      required: [top, probability, pfd_avg, coherent, cut_set_count, cut_sets, warnings]
      properties:
        top: {type: string}
        mission_time: {$ref: '#/components/schemas/Figure'}
        probability: {type: number}
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        coherent: {type: boolean}
        cut_set_count: {type: [integer, 'null']}
        cut_sets:
          type: array
          items:
            type: object
            required: [events, probability]
            properties:
              events: {$ref: '#/components/schemas/Sentences'}
              probability: {type: number}
        importance:
          type: array
          description: Of the basic events, the most important first.
          items:
            type: object
            required: [event, probability, birnbaum, fussell_vesely, risk_achievement_worth, risk_reduction_worth]
            properties:
              event: {type: string}
              probability: {type: number}
              birnbaum: {type: number}
              fussell_vesely: {$ref: '#/components/schemas/Figure'}
              risk_achievement_worth: {$ref: '#/components/schemas/Figure'}
              risk_reduction_worth: {$ref: '#/components/schemas/Figure'}
        assumptions: {$ref: '#/components/schemas/Sentences'}
        warnings: {$ref: '#/components/schemas/Sentences'}
    FaultTreeJob:
      type: object
      required: [id, status]
      properties:
        id: {type: string}
        status: {$ref: '#/components/schemas/JobStatus'}
        result: {$ref: '#/components/schemas/FaultTreeResult'}
        error: {$ref: '#/components/schemas/JobError'}
    StudyJob:
      type: object
      required: [id, status]
      properties:
        id: {type: string}
        status: {$ref: '#/components/schemas/JobStatus'}
        result: {$ref: '#/components/schemas/StudyResult'}
        error: {$ref: '#/components/schemas/JobError'}
    SifStatus:
      type: string
      description: A verdict's status; or `invalid` data, an `error` in computing, or `pending` before the first verdict.
      enum: [pass, fail, incomplete, no_target, invalid, error, pending]
    VerdictSummary:
      type: object
      required: [status, target_sil, achieved_sil, pfd_avg, pfh, margin]
      properties:
        status: {$ref: '#/components/schemas/SifStatus'}
        target_sil: {type: [integer, 'null']}
        achieved_sil: {type: [integer, 'null']}
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        pfh: {$ref: '#/components/schemas/Figure'}
        margin: {$ref: '#/components/schemas/Figure'}
    BatchRequest:
      type: object
      additionalProperties: false
      required: [documents]
      properties:
        documents: {type: array, minItems: 1, description: SIF documents., items: {}}
    BatchItem:
      type: object
      required: [index, tag, id, status]
      properties:
        index: {type: integer}
        tag: {type: [string, 'null']}
        id: {type: [string, 'null'], description: The verification's.}
        status: {type: string, enum: [accepted, running, successful, failed, refused]}
        verdict: {$ref: '#/components/schemas/VerdictSummary'}
        error: {$ref: '#/components/schemas/JobError'}
        errors: {type: array, items: {$ref: '#/components/schemas/Fault'}}
    Batch:
      type: object
      required: [id, status, created_at, total, done, failed, refused, items, next]
      properties:
        id: {type: string}
        status: {$ref: '#/components/schemas/JobStatus'}
        created_at: {type: string, format: date-time}
        total: {type: integer}
        done: {type: integer}
        failed: {type: integer}
        refused: {type: integer}
        items: {type: array, items: {$ref: '#/components/schemas/BatchItem'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Impact:
      type: object
      required: [device, checked, changed]
      properties:
        device: {type: string}
        checked: {type: integer, description: The SIFs that use the device.}
        changed:
          type: array
          description: Those whose status or achieved SIL would change.
          items:
            type: object
            required: [tag, before, after]
            properties:
              tag: {type: string}
              before: {$ref: '#/components/schemas/VerdictSummary'}
              after: {$ref: '#/components/schemas/VerdictSummary'}
              error: {$ref: '#/components/schemas/JobError'}
    ImpactJob:
      type: object
      required: [id, status]
      properties:
        id: {type: string}
        status: {$ref: '#/components/schemas/JobStatus'}
        result: {$ref: '#/components/schemas/Impact'}
        error: {$ref: '#/components/schemas/JobError'}
    Outcome: {type: string, enum: [created, updated, retired, deleted, unchanged]}
    Changed:
      type: object
      required: [id, revision, outcome]
      properties:
        id: {type: string}
        revision: {type: integer}
        outcome: {$ref: '#/components/schemas/Outcome'}
        run: {type: [string, 'null'], description: The run that verifies the SIFs it touched.}
    Change:
      type: object
      description: Either a `document`, as PUT takes it, or `retire`.
      additionalProperties: false
      required: [id]
      properties:
        id: {$ref: '#/components/schemas/Name'}
        document: {type: object}
        retire: {type: boolean}
        if_revision: {type: integer, minimum: 0, description: The revision that it must be at; 0 if it must be new.}
    Changes:
      type: object
      additionalProperties: false
      properties:
        devices: {type: array, items: {$ref: '#/components/schemas/Change'}}
        sifs: {type: array, items: {$ref: '#/components/schemas/Change'}}
        equipment: {type: array, items: {$ref: '#/components/schemas/Change'}}
    ChangesMade:
      type: object
      required: [dry_run, devices, sifs, runs]
      properties:
        dry_run: {type: boolean}
        devices: {type: array, items: {$ref: '#/components/schemas/Changed'}}
        sifs: {type: array, items: {$ref: '#/components/schemas/Changed'}}
        equipment: {type: array, items: {$ref: '#/components/schemas/Changed'}}
        runs: {type: array, items: {type: string}}
    Revision:
      type: object
      required: [id, revision, at, author, reason, retired, evidence, document]
      properties:
        id: {type: string}
        revision: {type: integer}
        at: {type: string, format: date-time}
        author: {type: string}
        reason: {type: [string, 'null']}
        retired: {type: boolean}
        evidence: {type: [object, 'null'], description: 'For a rate from the field, its FieldRate at that time.'}
        document: {type: object}
    RevisionPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Revision'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Run:
      type: object
      required: [id, status, cause, created_at, total, done, changed]
      properties:
        id: {type: string}
        status: {$ref: '#/components/schemas/JobStatus'}
        cause: {type: string}
        created_at: {type: string, format: date-time}
        total: {type: integer}
        done: {type: integer, description: 'Verified, or overtaken by a later change with a run of its own.'}
        changed: {type: integer, description: Verdicts whose status or achieved SIL changed.}
    OperatedVerdict:
      type: [object, 'null']
      description: An AsOperated, or an `error`. Null without `commissioned`, and until it is first computed.
      required: [current, as_of]
      properties:
        current: {type: boolean}
        as_of: {type: string, format: date-time}
        valid_until: {type: string, format: date-time}
        at_achieved_intervals: {$ref: '#/components/schemas/AtAchievedIntervals'}
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        pfh: {$ref: '#/components/schemas/Figure'}
        verdict: {$ref: '#/components/schemas/Verdict'}
        expires_on: {type: [string, 'null'], format: date}
        tests: {type: array, items: {$ref: '#/components/schemas/DueTest'}}
        error: {$ref: '#/components/schemas/JobError'}
    SifVerdict:
      type: object
      required: [tag, current, status, verification, as_operated, protection]
      properties:
        tag: {type: string}
        current: {type: boolean, description: False while a newer input awaits its result. The rest is then the old verdict.}
        status: {$ref: '#/components/schemas/SifStatus'}
        verdict_id: {type: integer}
        verified_at: {type: string, format: date-time}
        sif_revision: {type: integer}
        device_revisions: {type: object, additionalProperties: {type: integer}}
        engine_version: {type: string}
        verification: {oneOf: [{$ref: '#/components/schemas/Verification'}, {type: 'null'}]}
        as_operated: {$ref: '#/components/schemas/OperatedVerdict'}
        protection: {$ref: '#/components/schemas/Protection'}
        approval: {oneOf: [{$ref: '#/components/schemas/Approval'}, {type: 'null'}], description: Null for a revision that came by no proposal.}
    SifVerdictPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/SifVerdict'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Difference:
      type: object
      required: [pointer, before, after]
      properties:
        pointer: {type: string}
        before: {}
        after: {}
    Cause:
      type: object
      required: [kind, id, from_revision, to_revision, author, reason, fields]
      properties:
        kind: {type: string, enum: [sif, device, engine]}
        id: {type: string}
        from_revision: {type: [integer, 'null']}
        to_revision: {type: integer}
        author: {type: [string, 'null']}
        reason: {type: [string, 'null']}
        fields: {type: array, items: {$ref: '#/components/schemas/Difference'}}
    PastVerdict:
      allOf:
        - {$ref: '#/components/schemas/VerdictSummary'}
        - type: object
          required:
            [tag, verdict_id, verified_at, sif_revision, device_revisions, engine_version, verification_id, changed, changes]
          properties:
            approval: {oneOf: [{$ref: '#/components/schemas/Approval'}, {type: 'null'}], description: Null for a revision that came by no proposal.}
            tag: {type: string}
            verdict_id: {type: integer}
            verified_at: {type: string, format: date-time}
            sif_revision: {type: integer}
            device_revisions: {type: object, additionalProperties: {type: integer}}
            engine_version: {type: string}
            verification_id: {type: string}
            changed: {type: boolean, description: Whether the status or the achieved SIL differs from the verdict before.}
            changes: {type: array, items: {$ref: '#/components/schemas/Cause'}}
            input: {type: object, description: 'The `document` and its `devices`. Not in lists.'}
            verification: {$ref: '#/components/schemas/Verification'}
    PastVerdictPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/PastVerdict'}}
        next: {$ref: '#/components/schemas/Cursor'}
    EventType:
      type: string
      description: >-
        Later releases add more. Given by default: `verdict.changed`, `verdict.confirmed`, `as_operated.changed`,
        `device.changed`, `device.rate_proposed` and `sif.changed`. Only by name, or with `*` for all: `protection.changed`,
        `bypass.overrun`, `test.overdue`, `as_operated.expiring`, `record.changed`, `equipment.changed`,
        `tag_rules.changed`, `proposal.changed`, `source.failing` and `source.recovered`.
    Event:
      type: object
      description: Also the body of a webhook.
      required: [cursor, type, timestamp, data]
      properties:
        cursor: {type: string}
        type: {$ref: '#/components/schemas/EventType'}
        timestamp: {type: string, format: date-time}
        data: {type: object}
    EventPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Event'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Records:
      type: object
      additionalProperties: false
      required: [records]
      properties:
        records: {type: array, items: {$ref: '#/components/schemas/MaintenanceRecord'}}
    RecordProblem: {type: string, enum: [unknown_tag, unclassified, no_device]}
    StoredRecord:
      type: object
      required: [record, classification, problems, doubts, equipment, resembles]
      properties:
        record: {$ref: '#/components/schemas/MaintenanceRecord'}
        classification: {type: [string, 'null']}
        problems: {type: array, items: {$ref: '#/components/schemas/RecordProblem'}}
        doubts:
          type: array
          description: 'Such as `resembles_equipment`, `unclear`, `unclassified`, `no_end`, `in_the_future` and `not_a_shutdown`.'
          items: {type: string}
        equipment: {type: [string, 'null'], description: The equipment or SIF that its tag names.}
        resembles: {type: array, items: {type: string}}
    RecordPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/StoredRecord'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Source:
      type: object
      required: [name, type, kind, every_seconds, state, since, running, last_run, last_success, next_run, error, counts, passed_over, notes]
      properties:
        name: {type: string}
        type: {type: string, description: 'Such as `folder`, `sql`, `maximo`, `odata` and `export`.'}
        kind: {type: string}
        every_seconds: {type: number}
        state: {type: string, description: '`waiting` for its first success, `ok`, `failing`, or `stopped` after three missed runs.'}
        since: {type: [string, 'null'], format: date-time, description: From when it has been failing or stopped.}
        running: {type: boolean}
        last_run: {type: [string, 'null'], format: date-time, description: When the last run ended.}
        last_success: {type: [string, 'null'], format: date-time}
        next_run: {type: string, format: date-time}
        error: {type: [string, 'null']}
        counts: {type: object, description: Of the last run., additionalProperties: {type: integer}}
        passed_over:
          type: array
          description: Up to 100 rows of the last run, the unmatched first.
          items:
            type: object
            required: [pointer, detail]
            properties: {pointer: {type: string}, detail: {type: string}}
        notes: {type: array, items: {type: string}}
    SourcePage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Source'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Imported:
      type: object
      required: [dry_run, counts, changes, passed_over, runs]
      properties:
        dry_run: {type: boolean}
        counts: {type: object, description: By outcome., additionalProperties: {type: integer}}
        unmatched: {type: integer, description: 'Records under a tag that names no equipment, and rows that fit no rule.'}
        changes:
          type: array
          description: All that changes or has a problem.
          items:
            type: object
            required: [id, place, outcome, fields, problems]
            properties:
              id: {type: string}
              place: {type: string}
              outcome: {$ref: '#/components/schemas/Outcome'}
              fields: {type: array, items: {$ref: '#/components/schemas/Difference'}}
              problems: {type: array, items: {$ref: '#/components/schemas/RecordProblem'}}
        passed_over: {type: array, items: {$ref: '#/components/schemas/Fault'}}
        notes:
          type: array
          description: About the file as a whole, such as the profile's columns that it lacks.
          items: {type: string}
        runs: {type: array, items: {type: string}}
        preview: {$ref: '#/components/schemas/ImportPreview'}
        proposal: {type: integer, description: 'The one that was asked for, or that holds corrections to records which need approval.'}
    ImportPreview:
      type: object
      description: What a dry run would do to the SIFs. The request waits up to 10 s for it, unless `Prefer` says otherwise.
      required: [id, status, summary]
      properties:
        id: {type: [string, 'null'], description: 'For GET /v1/previews/{id}, which has every SIF.'}
        status: {$ref: '#/components/schemas/JobStatus'}
        summary: {$ref: '#/components/schemas/Sentences'}
        checked: {type: integer}
        totals: {type: object, additionalProperties: {type: object, additionalProperties: {type: integer}}}
        changed: {type: array, items: {$ref: '#/components/schemas/SifPreview'}, description: Those whose status or protection would change.}
    NamePage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Name'}}
        next: {$ref: '#/components/schemas/Cursor'}
    SeenEstimate:
      type: object
      properties:
        estimate: {type: number, exclusiveMinimum: 0}
    FieldRatePage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/FieldRate'}}
        next: {$ref: '#/components/schemas/Cursor'}
    DueTestPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/DueTest'}}
        next: {$ref: '#/components/schemas/Cursor'}
    WebhookRequest:
      type: object
      additionalProperties: false
      required: [url]
      properties:
        url: {type: string, maxLength: 2000}
        types: {type: array, description: 'Left out, those that are given by default.', minItems: 1, items: {$ref: '#/components/schemas/EventType'}}
    Webhook:
      type: object
      required: [id, url, types, created_at]
      properties:
        id: {type: string}
        url: {type: string}
        types: {type: array, items: {$ref: '#/components/schemas/EventType'}}
        created_at: {type: string, format: date-time}
        secret: {type: string}
        disabled_at: {type: [string, 'null'], format: date-time, description: 'When the receiver answered 410. Nothing is sent since.'}
    WebhookPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Webhook'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Delivery:
      type: object
      required: [id, event, status, next_attempt_at, attempts]
      properties:
        id: {type: integer}
        event: {type: string, description: The event's cursor.}
        status: {type: string, enum: [pending, sending, delivered, failed]}
        next_attempt_at: {type: [string, 'null'], format: date-time}
        attempts:
          type: array
          items:
            type: object
            required: [at, status_code, error]
            properties:
              at: {type: string, format: date-time}
              status_code: {type: [integer, 'null']}
              error: {type: [string, 'null']}
    DeliveryPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Delivery'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Verdict:
      type: object
      required: [status, target_sil, achieved_sil, sil_by_failure_measure, sil_by_architecture,
                 sil_by_systematic_capability, margin, reasons]
      properties:
        status: {type: string, enum: [pass, fail, incomplete, no_target]}
        target_sil: {type: [integer, 'null']}
        achieved_sil: {type: integer, description: The lowest of the three limits. 0 means none.}
        sil_by_failure_measure: {type: integer}
        sil_by_architecture: {type: [integer, 'null']}
        sil_by_systematic_capability: {type: [integer, 'null']}
        margin: {type: [number, 'null'], description: 'The factor by which the figures may grow. Below 1, it fails.'}
        reasons: {type: array, items: {type: string}}
    FieldRate:
      type: object
      description: What a device type's dangerous undetected failures say of its λDU. Rates are per hour.
      required: [lambda_du, design_lambda_du, failures, device_hours, confidence, chi_squared, bayes, estimator,
                 estimate, comparison, policy, notes]
      properties:
        lambda_du: {type: [number, 'null'], description: The rate in force. Null with fixed figures.}
        design_lambda_du: {type: [number, 'null'], description: 'The rate before any field data, which is the prior.'}
        failures: {type: integer}
        device_hours: {type: number}
        confidence: {type: number}
        chi_squared: {type: [number, 'null'], description: The upper bound from the field data alone.}
        bayes:
          type: [object, 'null']
          description: The posterior, gamma(`a`, `b`).
          required: [mean, bound, a, b]
          properties:
            mean: {type: number}
            bound: {type: number}
            a: {type: number}
            b: {type: number}
        estimator: {type: string, enum: [bayes, chi_squared]}
        estimate: {type: [number, 'null']}
        comparison:
          type: [string, 'null']
          enum: [worse, better, same, null]
          description: Of `estimate` with the rate in force. Null where there is no estimate.
        policy: {type: string, enum: [propose, apply]}
        notes: {type: array, items: {type: string}}
        device: {type: string}
        tags: {type: integer, description: The distinct tags of this device type.}
        unclassified: {type: integer, description: Failures that are not counted for want of a mapped mode or an element's tag.}
        records: {type: array, items: {type: string}, description: The ids of the failures that are counted.}
        review: {type: boolean, description: Whether the rate in force was lowered on data that has since been corrected.}
    DueTest:
      type: object
      required: [tag, name, type, interval, last_done, due_on, overdue]
      properties:
        sif: {type: string, description: In the list of all tests due.}
        tag: {type: string, description: 'The tag to record it under: the element''s, else its channel''s, else the SIF''s.'}
        name: {type: string, description: The element.}
        type: {type: string, description: '`proof_test`, `partial_test` or `overhaul`.'}
        interval: {type: number, description: Hours.}
        last_done: {type: [string, 'null'], format: date, description: A proof test counts as a partial test too.}
        due_on: {type: string, format: date}
        overdue: {type: boolean}
    AsOperated:
      type: object
      description: The figures and the verdict from the recorded tests, bypasses and demands. Days are in UTC.
      required: [as_of, valid_until, at_achieved_intervals, window, pfd_avg, pfh, verdict, expires_on, tests, bypass_hours,
                 disabled_hours, demands, demand_rate, assumptions, warnings]
      properties:
        as_of: {type: string, format: date-time}
        valid_until: {type: string, format: date-time, description: The moment at which the clock alone can next change it.}
        at_achieved_intervals: {$ref: '#/components/schemas/AtAchievedIntervals'}
        window: {type: number, description: 'The hours up to `as_of` that the means cover: the longest proof interval, or the age.'}
        pfd_avg: {type: [number, 'null']}
        pfh: {type: [number, 'null']}
        verdict: {$ref: '#/components/schemas/Verdict'}
        expires_on:
          type: [string, 'null']
          format: date
          description: >-
            The first day on which either measure misses the target if nobody tests, or the day since which it has missed it.
            Null without a target, or if that is more than 50 years away.
        tests: {type: array, items: {$ref: '#/components/schemas/DueTest'}}
        bypass_hours: {type: number, description: Hours of the window in which any element was bypassed.}
        disabled_hours: {type: number, description: Those in which bypasses or failures left the function unable to act.}
        demands: {type: integer, description: 'In the window, or in the last year if that is longer.'}
        demand_rate: {type: number, description: 'Observed, per hour.'}
        assumptions: {type: array, items: {type: string}}
        warnings: {type: array, items: {type: string}}
    ProtectionState:
      type: string
      description: 'The first that fits of `out_of_service`, `disabled`, `unknown`, `degraded` and `available`.'
    Protection:
      type: object
      description: Whether the function can act now. It is never stale.
      required: [state, since, records, down, reasons, warnings, valid_until]
      properties:
        state: {$ref: '#/components/schemas/ProtectionState'}
        since: {type: [string, 'null'], format: date-time, description: Null if it has always been so.}
        records: {type: array, items: {type: string}, description: The ids of the records that cause the state.}
        down: {type: array, items: {$ref: '#/components/schemas/ElementDown'}}
        reasons: {$ref: '#/components/schemas/Sentences'}
        warnings: {$ref: '#/components/schemas/Sentences'}
        valid_until: {type: [string, 'null'], format: date-time, description: When the clock alone can next change it.}
    ElementDown:
      type: object
      required: [tag, name, record, type, since, until, doubt, overrun]
      properties:
        tag: {type: string}
        name: {type: string, description: The element.}
        record: {type: string}
        type: {type: string, description: The record's type.}
        since: {type: string, format: date-time}
        until: {type: [string, 'null'], format: date-time}
        doubt: {type: [string, 'null'], description: Why it is down only on the harsh reading.}
        overrun: {type: boolean, description: Whether a bypass has lasted longer than `max_bypass_time`.}
    OpenRecord:
      type: object
      required: [record, sifs, doubt, overrun]
      properties:
        record: {$ref: '#/components/schemas/MaintenanceRecord'}
        sifs: {type: object, description: The protection of each SIF that it reaches., additionalProperties: {$ref: '#/components/schemas/ProtectionState'}}
        doubt: {type: [string, 'null']}
        overrun: {type: boolean}
    OpenRecordPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/OpenRecord'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Month: {type: string, pattern: '^(19|20|21)[0-9]{2}-(0[1-9]|1[0-2])$', examples: ['2026-03']}
    Indicators:
      type: object
      description: A test, demand or failure that several SIFs share counts once. Months are in UTC.
      required: [month, demands, tests_due, tests_on_time, failures_found, dangerous_failures, hours_disabled]
      properties:
        month: {$ref: '#/components/schemas/Month'}
        demands: {type: integer}
        tests_due: {type: integer}
        tests_on_time: {type: integer}
        failures_found: {type: integer}
        dangerous_failures: {type: integer}
        hours_disabled: {type: number, description: Summed over the SIFs.}
    IndicatorsPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Indicators'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Installation:
      type: object
      additionalProperties: false
      required: [device, from]
      properties:
        device: {$ref: '#/components/schemas/Name'}
        from: {type: string, description: 'An ISO 8601 time with its offset, or a date (00:00 UTC).'}
        until: {type: [string, 'null'], description: Null or left out while it is installed.}
    EquipmentData:
      type: object
      description: What the SIF documents cannot say of a tag.
      additionalProperties: false
      properties:
        aliases:
          type: array
          description: 'Other names under which records come, such as a functional location or an asset number.'
          maxItems: 100
          uniqueItems: true
          items: {$ref: '#/components/schemas/Name'}
        installations:
          type: array
          description: Which device type stood there when. Left out, they follow from the revisions of the SIFs.
          maxItems: 1000
          items: {$ref: '#/components/schemas/Installation'}
      examples:
        - {aliases: [NP-U10-PT101A]}
    Equipment:
      type: object
      required: [tag, revision, device, devices, sifs, aliases, installations, installations_stated, state, records, tests,
                 conflicts]
      properties:
        tag: {type: string}
        revision: {type: integer, description: Of its aliases and installations. 0 until they are first set.}
        device: {type: [string, 'null'], description: Null unless it has exactly one device type.}
        devices: {type: array, items: {type: string}}
        sifs: {type: array, items: {type: string}}
        aliases: {type: array, items: {type: string}}
        installations: {type: array, items: {$ref: '#/components/schemas/Installation'}}
        installations_stated: {type: boolean, description: False where they follow from the revisions of the SIFs.}
        state: {type: string, description: 'Such as `available`, `bypassed`, `failed`, `doubtful`, `out_of_service` or `retired`.'}
        records: {type: array, items: {type: string}, description: The ids of the records that cause the state.}
        tests: {type: array, items: {$ref: '#/components/schemas/DueTest'}, description: The next of each kind.}
        conflicts: {$ref: '#/components/schemas/Sentences'}
    EquipmentPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Equipment'}}
        next: {$ref: '#/components/schemas/Cursor'}
    TagRules:
      type: object
      description: A rule confirms a tag only if it leaves exactly one piece of equipment.
      additionalProperties: false
      properties:
        prefixes: {type: array, maxItems: 100, items: {$ref: '#/components/schemas/Name'}, description: 'What a system puts before tags, such as `10-`.'}
        ignore_case_and_separators: {type: boolean}
        dismissed_patterns:
          type: array
          description: 'Tags that are no SIS equipment, such as `P-*`. No pattern dismisses a tag that resembles equipment.'
          maxItems: 1000
          items: {$ref: '#/components/schemas/Name'}
        dismissed_tags: {type: array, maxItems: 10000, items: {$ref: '#/components/schemas/Name'}, description: 'Each to the letter, whatever it resembles.'}
    UnknownTag:
      type: object
      required: [tag, records, failures, resembles, dismissed]
      properties:
        tag: {type: string}
        records: {type: integer}
        failures: {type: integer}
        resembles: {type: array, items: {type: string}, description: 'To confirm one, add the tag to its aliases.'}
        dismissed: {type: boolean}
    UnknownTagPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/UnknownTag'}}
        next: {$ref: '#/components/schemas/Cursor'}
    RecordChange:
      type: object
      required: [id, outcome, at, author, reason, batch, before, after]
      properties:
        id: {type: string}
        outcome: {$ref: '#/components/schemas/Outcome'}
        at: {type: string, format: date-time}
        author: {type: string}
        reason: {type: [string, 'null']}
        batch: {type: string, description: The same for all changes of one request or import.}
        before: {type: [object, 'null']}
        after: {type: [object, 'null']}
    RecordChangePage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/RecordChange'}}
        next: {$ref: '#/components/schemas/Cursor'}
    DeferredTest:
      type: object
      additionalProperties: false
      required: [tag, until]
      properties:
        tag: {type: string, description: 'Of an element, a channel or a whole SIF.'}
        until: {type: string, description: The date or time at which the test would be done.}
        type: {type: string, enum: [proof_test, partial_test, overhaul], description: 'All, if left out.'}
    PreviewRequest:
      type: object
      additionalProperties: false
      properties:
        devices: {type: array, items: {$ref: '#/components/schemas/Change'}}
        sifs: {type: array, items: {$ref: '#/components/schemas/Change'}}
        equipment: {type: array, items: {$ref: '#/components/schemas/Change'}}
        records: {type: array, items: {type: object}, description: 'As POST /v1/records takes them, but `id` may be left out.'}
        deferred_tests: {type: array, items: {$ref: '#/components/schemas/DeferredTest'}}
      examples:
        - records: [{type: bypass, tag: PT-101A, at: '2027-03-02T08:00:00Z', until: '2027-03-02T16:00:00Z'}]
    DesignOutlook:
      type: object
      required: [status, target_sil, achieved_sil, pfd_avg, pfh, margin]
      properties:
        status: {$ref: '#/components/schemas/SifStatus'}
        target_sil: {type: [integer, 'null']}
        achieved_sil: {type: [integer, 'null']}
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        pfh: {$ref: '#/components/schemas/Figure'}
        margin: {$ref: '#/components/schemas/Figure'}
        error: {$ref: '#/components/schemas/JobError'}
    OperatedOutlook:
      type: object
      required: [as_of, status, pfd_avg, pfh, margin, expires_on, reasons]
      properties:
        as_of: {type: string, format: date-time}
        status: {$ref: '#/components/schemas/SifStatus'}
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        pfh: {$ref: '#/components/schemas/Figure'}
        margin: {$ref: '#/components/schemas/Figure'}
        expires_on: {type: [string, 'null'], format: date}
        reasons: {$ref: '#/components/schemas/Sentences'}
    SifOutlook:
      type: object
      description: Where records or deferred tests lie ahead, the worst that the SIF gets before they are over.
      required: [design, as_operated, expires_on, protection]
      properties:
        design: {$ref: '#/components/schemas/DesignOutlook'}
        as_operated: {oneOf: [{$ref: '#/components/schemas/OperatedOutlook'}, {type: 'null'}]}
        expires_on: {type: [string, 'null'], format: date}
        protection: {oneOf: [{$ref: '#/components/schemas/Protection'}, {type: 'null'}]}
        afterwards: {$ref: '#/components/schemas/OperatedOutlook'}
    SifPreview:
      type: object
      required: [tag, before, after]
      properties:
        tag: {type: string}
        before: {oneOf: [{$ref: '#/components/schemas/SifOutlook'}, {type: 'null'}], description: Null for a new SIF.}
        after: {oneOf: [{$ref: '#/components/schemas/SifOutlook'}, {type: 'null'}], description: Null for one that retires.}
    Preview:
      type: object
      required: [checked, totals, summary, sifs]
      properties:
        checked: {type: integer, description: The SIFs that are affected.}
        totals:
          type: object
          description: 'The whole plant''s `failing`, `failing_as_operated` and `disabled` SIFs, each `before` and `after`.'
          additionalProperties: {type: object, additionalProperties: {type: integer}}
        summary: {$ref: '#/components/schemas/Sentences'}
        sifs: {type: array, items: {$ref: '#/components/schemas/SifPreview'}}
    PreviewJob:
      type: object
      required: [id, status]
      properties:
        id: {type: string}
        status: {$ref: '#/components/schemas/JobStatus'}
        result: {$ref: '#/components/schemas/Preview'}
        error: {$ref: '#/components/schemas/JobError'}
    DossierJob:
      type: object
      required: [id, status]
      properties:
        id: {type: string}
        status: {$ref: '#/components/schemas/JobStatus'}
        result:
          type: object
          required: [sifs, pages]
          properties:
            sifs: {type: integer}
            pages: {type: integer}
        error: {$ref: '#/components/schemas/JobError'}
    AchievedInterval:
      type: object
      description: In hours.
      required: [name, type, planned, achieved]
      properties:
        name: {type: string, description: The element.}
        type: {type: string}
        planned: {type: number}
        achieved: {type: number}
    AtAchievedIntervals:
      type: object
      description: The design's figures at the intervals achieved. `pfd_avg` includes `downtime`.
      required: [pfd_avg, pfh, downtime, intervals]
      properties:
        pfd_avg: {$ref: '#/components/schemas/Figure'}
        pfh: {$ref: '#/components/schemas/Figure'}
        downtime: {type: number, description: What failures and unplanned bypasses added to the last year's mean of PFD(t).}
        intervals: {type: array, items: {$ref: '#/components/schemas/AchievedInterval'}, description: Those that are longer than planned.}
    ProposalStatus: {type: string, enum: [open, approved, rejected, withdrawn]}
    ProposalRequest:
      type: object
      description: A title, and what /v1/changes takes. It may also hold the other changes that need approval.
      additionalProperties: false
      required: [title]
      properties:
        title: {type: string, minLength: 1, maxLength: 200, pattern: '\S'}
        devices: {type: array, items: {$ref: '#/components/schemas/Change'}}
        sifs: {type: array, items: {$ref: '#/components/schemas/Change'}}
        equipment: {type: array, items: {$ref: '#/components/schemas/Change'}}
        records: {type: array, items: {$ref: '#/components/schemas/MaintenanceRecord'}}
        field_rates: {type: array, items: {$ref: '#/components/schemas/AcceptedRate'}}
        profiles: {type: array, items: {$ref: '#/components/schemas/ProfileChange'}}
        tag_rules: {$ref: '#/components/schemas/TagRules'}
      examples:
        - title: The valve's new certificate
          devices: [{id: acme-valve, document: {lambda_du: 150 FIT, lambda_su: 500 FIT, type: A, systematic_capability: 3}}]
    AcceptedRate:
      type: object
      additionalProperties: false
      required: [id, estimate]
      properties:
        id: {$ref: '#/components/schemas/Name'}
        estimate: {type: number, exclusiveMinimum: 0, description: 'The device''s field rate as you saw it, per hour.'}
    ProfileChange:
      type: object
      description: Either a `document` or `retire`.
      additionalProperties: false
      required: [id]
      properties:
        id: {$ref: '#/components/schemas/Name'}
        document: {type: object}
        retire: {type: boolean}
    ProposalComment:
      type: object
      additionalProperties: false
      required: [text]
      properties:
        text: {type: string, minLength: 1, maxLength: 2000, pattern: '\S'}
    Decision:
      type: object
      additionalProperties: false
      properties:
        reason: {type: string, maxLength: 2000, description: It is kept as a comment.}
    NamedDifference:
      type: object
      required: [name, pointer, before, after]
      properties:
        name: {type: string, examples: ['Valves: β']}
        pointer: {type: string}
        before: {}
        after: {}
    ProposedChange:
      type: object
      required: [kind, id, outcome, fields]
      properties:
        kind: {type: string, description: '`device`, `sif`, `equipment`, `record`, `profile` or `tag_rules`.'}
        id: {type: string}
        outcome: {$ref: '#/components/schemas/Outcome'}
        fields: {type: array, items: {$ref: '#/components/schemas/NamedDifference'}}
    ProposalSummary:
      type: object
      required: [id, title, reason, status, author, created_at, decided_by, decided_at]
      properties:
        id: {type: integer}
        title: {type: string}
        reason: {type: [string, 'null']}
        status: {$ref: '#/components/schemas/ProposalStatus'}
        author: {type: string}
        created_at: {type: string, format: date-time}
        decided_by: {type: [string, 'null']}
        decided_at: {type: [string, 'null'], format: date-time}
    ProposalPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/ProposalSummary'}}
        next: {$ref: '#/components/schemas/Cursor'}
    Proposal:
      type: object
      required: [id, title, reason, status, author, created_at, decided_by, decided_at, request, differences, preview_id,
                 preview, outdated, comments]
      properties:
        id: {type: integer}
        title: {type: string}
        reason: {type: [string, 'null']}
        status: {$ref: '#/components/schemas/ProposalStatus'}
        author: {type: string}
        created_at: {type: string, format: date-time}
        decided_by: {type: [string, 'null']}
        decided_at: {type: [string, 'null'], format: date-time}
        request: {type: object}
        differences: {type: array, items: {$ref: '#/components/schemas/ProposedChange'}}
        preview_id: {type: [string, 'null'], description: The job that makes the preview.}
        preview: {oneOf: [{$ref: '#/components/schemas/Preview'}, {type: 'null'}], description: Null until a worker has made it.}
        outdated: {type: array, items: {type: string}, description: 'What it rests on, and has changed since.'}
        comments:
          type: array
          items:
            type: object
            required: [at, author, text]
            properties:
              at: {type: string, format: date-time}
              author: {type: string}
              text: {type: string}
        runs: {type: array, items: {type: string}, description: In the answer to an approval.}
    Approval:
      type: object
      description: Of the SIF revision that a verdict is for.
      required: [proposal, proposed_by, approved_by, approved_at, data_changed, changed_devices]
      properties:
        proposal: {type: integer}
        proposed_by: {type: string}
        approved_by: {type: string}
        approved_at: {type: string, format: date-time}
        data_changed: {type: boolean, description: Whether the verdict rests on other device revisions than the approval.}
        changed_devices: {type: array, items: {type: string}}
    Frequency:
      type: string
      description: Events in a time, always with the unit.
      examples: [0.1 /y]
    Money:
      type: number
      minimum: 0
      maximum: 1.0e+15
      description: In any one currency.
    ErrorFactor:
      type: number
      minimum: 1
      maximum: 1000
      description: Of a lognormal whose median is the stated figure, the 95th percentile over the median.
    AllowedIntervals:
      type: array
      description: The proof-test intervals to choose from.
      minItems: 1
      maxItems: 100
      items: {$ref: '#/components/schemas/Time'}
    TestOptions:
      type: object
      additionalProperties: false
      required: [subsystem, cost]
      properties:
        subsystem: {$ref: '#/components/schemas/Name'}
        cost: {type: number, exclusiveMinimum: 0, maximum: 1.0e+15, description: Of one proof test of the whole subsystem.}
        intervals: {$ref: '#/components/schemas/AllowedIntervals'}
    UncertainRate:
      type: object
      description: >-
        An `element` (a tag, an element's name or a subsystem's) or a `device`, with an `error_factor`, or `failures` and
        `device_hours`, or `shape` and `rate`.
      additionalProperties: false
      properties:
        element: {$ref: '#/components/schemas/Name'}
        device: {$ref: '#/components/schemas/Name'}
        error_factor: {$ref: '#/components/schemas/ErrorFactor'}
        failures: {type: integer, minimum: 0, maximum: 1000000000, description: Dangerous undetected failures in the field.}
        device_hours: {type: number, minimum: 0, maximum: 1.0e+15}
        design_lambda_du: {$ref: '#/components/schemas/Rate'}
        shape: {type: number, minimum: 1.0e-6, maximum: 1.0e+9, description: Of a gamma distribution of λDU.}
        rate: {type: number, minimum: 1, maximum: 1.0e+18, description: 'Of that distribution, in hours.'}
    ProtectionLayer:
      type: object
      additionalProperties: false
      required: [pfd]
      properties:
        name: {$ref: '#/components/schemas/Name'}
        pfd: {$ref: '#/components/schemas/Fraction'}
    Study:
      type: object
      description: |
        Each kind takes its own keys, and refuses the others. Those in brackets may be left out.

        - `longest_interval`: `sif`, (`subsystem`, `intervals`)
        - `cheapest_intervals`: `sif`, `tests`, (`intervals`)
        - `sweep`: `sif`, `input`, `values`, (`device`)
        - `votings`: `sif`, `subsystem`, `votings`, (`beta`)
        - `uncertainty`: `sif`, `rates` or `error_factor` or both, (`samples`, `seed`)
        - `remedies`: `sif`, (`alternatives`)
        - `risk_target`: `hazard_frequency`, `tolerable_frequency`, (`protection_layers`, `sif`)
        - `benefit_cost`: `hazard_frequency`, `loss`, `annual_cost`, `residual_frequency` or `sif`, (`residual_loss`,
          `annual_trip_cost` or `cost_per_trip`)
      additionalProperties: false
      required: [study]
      properties:
        study: {$ref: '#/components/schemas/StudyKind'}
        sif: {$ref: '#/components/schemas/SifDocument'}
        subsystem: {$ref: '#/components/schemas/Name'}
        intervals: {$ref: '#/components/schemas/AllowedIntervals'}
        tests: {type: array, minItems: 1, maxItems: 20, items: {$ref: '#/components/schemas/TestOptions'}}
        input:
          type: string
          pattern: '^/'
          maxLength: 500
          description: A JSON pointer into `sif`, or into the `device`.
          examples: [/proof_test/interval]
        device: {$ref: '#/components/schemas/Name'}
        values: {type: array, minItems: 1, maxItems: 200, items: {type: [number, string]}}
        votings: {type: array, minItems: 1, maxItems: 50, items: {$ref: '#/components/schemas/Name'}}
        beta: {$ref: '#/components/schemas/Fraction'}
        rates: {type: array, minItems: 1, maxItems: 1000, items: {$ref: '#/components/schemas/UncertainRate'}}
        error_factor: {$ref: '#/components/schemas/ErrorFactor'}
        samples: {type: integer, minimum: 100, description: The default is 1000.}
        seed: {type: integer, minimum: 0, maximum: 4294967295, description: The default is 0.}
        alternatives:
          type: object
          description: For a device that the SIF uses, the ids of others of the same kind that could take its place.
          maxProperties: 50
          additionalProperties: {type: array, minItems: 1, maxItems: 20, items: {$ref: '#/components/schemas/Name'}}
        hazard_frequency: {$ref: '#/components/schemas/Frequency'}
        tolerable_frequency: {$ref: '#/components/schemas/Frequency'}
        residual_frequency: {$ref: '#/components/schemas/Frequency'}
        protection_layers: {type: array, maxItems: 50, items: {$ref: '#/components/schemas/ProtectionLayer'}}
        loss: {$ref: '#/components/schemas/Money'}
        residual_loss: {$ref: '#/components/schemas/Money'}
        annual_cost: {type: number, minimum: 1.0e-6, maximum: 1.0e+15, description: 'The SIF''s life-cycle cost, for a year.'}
        annual_trip_cost: {$ref: '#/components/schemas/Money'}
        cost_per_trip: {$ref: '#/components/schemas/Money'}
      examples:
        - {study: risk_target, hazard_frequency: 0.1 /y, tolerable_frequency: 0.0002 /y}
    StudyKind:
      type: string
      enum: [longest_interval, cheapest_intervals, sweep, votings, uncertainty, risk_target, benefit_cost, remedies]
    StudyFigures:
      type: object
      description: The whole SIF's figures in one case of a study.
      required: [engine, variant, pfd_avg, rrf, pfh, spurious_trip_rate, mttf_spurious, verdict, warnings]
      properties:
        engine: {type: string}
        variant: {type: string}
        pfd_avg: {type: [number, 'null']}
        rrf: {type: [number, 'null']}
        pfh: {type: [number, 'null']}
        spurious_trip_rate: {type: number}
        mttf_spurious: {type: [number, 'null']}
        verdict: {$ref: '#/components/schemas/Verdict'}
        warnings: {type: array, items: {type: string}}
    Percentiles:
      type: object
      required: [mean, p5, p10, p50, p70, p90, p95]
      properties:
        mean: {type: number}
        p5: {type: number}
        p10: {type: number}
        p50: {type: number}
        p70: {type: number}
        p90: {type: number}
        p95: {type: number}
    StudyResult:
      type: object
      description: Each kind gives its own keys. Times are hours, and rates and frequencies are per hour.
      required: [study, engine_version, assumptions, warnings]
      properties:
        study: {$ref: '#/components/schemas/StudyKind'}
        engine_version: {type: string}
        interval: {type: [number, 'null'], description: The longest that keeps the target. Null if none does.}
        limited_by: {type: string, enum: [target, mission_time, intervals]}
        plan:
          type: array
          description: The cheapest intervals. Empty if none keep the target.
          items:
            type: object
            required: [subsystem, interval, annual_cost]
            properties:
              subsystem: {type: string}
              interval: {type: number}
              annual_cost: {type: number}
        annual_cost: {type: [number, 'null']}
        figures: {anyOf: [{$ref: '#/components/schemas/StudyFigures'}, {type: 'null'}]}
        sif:
          description: The document with the planned intervals in it.
          anyOf: [{$ref: '#/components/schemas/SifDocument'}, {type: 'null'}]
        runs: {type: integer, description: The plans that were computed.}
        points:
          type: array
          items:
            type: object
            required: [value, figures]
            properties:
              value: {type: [number, string]}
              figures: {$ref: '#/components/schemas/StudyFigures'}
        votings:
          type: array
          items:
            type: object
            description: The subsystem alone, with the whole SIF in `figures`.
            required: [voting, hft, pfd_avg, pfh, spurious_trip_rate, figures]
            properties:
              voting: {type: string}
              hft: {type: integer}
              pfd_avg: {type: [number, 'null']}
              pfh: {type: [number, 'null']}
              spurious_trip_rate: {type: number}
              figures: {$ref: '#/components/schemas/StudyFigures'}
        samples: {type: integer}
        seed: {type: integer}
        pfd_avg: {anyOf: [{$ref: '#/components/schemas/Percentiles'}, {type: 'null'}]}
        pfh: {anyOf: [{$ref: '#/components/schemas/Percentiles'}, {type: 'null'}]}
        probability_of_meeting_target: {type: [number, 'null']}
        probability_of_sil:
          type: array
          description: That the failure measure allows at least this SIL.
          items:
            type: object
            required: [sil, probability]
            properties:
              sil: {type: integer}
              probability: {type: number}
        remedies:
          type: array
          description: Those that pass come first, the smallest change leading.
          items:
            type: object
            required: [change, figures, sif]
            properties:
              change: {type: string, description: In words.}
              figures: {$ref: '#/components/schemas/StudyFigures'}
              sif: {$ref: '#/components/schemas/SifDocument'}
        obstacles: {type: array, items: {type: string}, description: 'What stands in the way, if no remedy passes.'}
        hangs_on: {type: array, items: {type: string}, description: 'Assumptions, such as β, that decide the verdict.'}
        required_rrf: {type: number}
        required_pfd_avg: {type: number}
        required_sil: {type: [integer, 'null'], description: 'The band of `required_pfd_avg`: 0 is none, and null is past SIL 4.'}
        demand_rate: {type: number}
        mode: {$ref: '#/components/schemas/DemandMode'}
        target: {$ref: '#/components/schemas/Target'}
        ratio: {type: number, description: Benefit over cost.}
        annual_benefit: {type: number}
        residual_frequency: {type: number}
        assumptions: {type: array, items: {type: string}}
        warnings: {type: array, items: {type: string}}
