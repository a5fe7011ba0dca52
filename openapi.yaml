openapi: 3.1.0
info:
  title: sifproof
  version: 1.0.0
paths: {}
components:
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
        mttr: {$ref: '#/components/schemas/Time'}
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
        same_as: {$ref: '#/components/schemas/Name'}
        tag: {$ref: '#/components/schemas/Name'}
        device: {$ref: '#/components/schemas/Name'}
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
    SifDocument:
      type: object
      additionalProperties: false
      required: [tag, mission_time, subsystems]
      properties:
        tag: {$ref: '#/components/schemas/Name'}
        description: {$ref: '#/components/schemas/Text'}
        external_id: {$ref: '#/components/schemas/Name'}
        labels: {$ref: '#/components/schemas/Labels'}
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
        commissioned: {type: string, format: date, description: The date of time 0.}
        architecture_route: {$ref: '#/components/schemas/ArchitectureRoute'}
        trip_on_detected_failure: {type: boolean}
        proof_test: {$ref: '#/components/schemas/ProofTest'}
        partial_test: {$ref: '#/components/schemas/PartialTest'}
        mttr: {$ref: '#/components/schemas/Time'}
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
    MaintenanceRecord:
      type: object
      description: All but `id` may be left out of a record that is `deleted`. Others need `type`, `tag` and `at`.
      additionalProperties: false
      required: [id]
      properties:
        id: {$ref: '#/components/schemas/Name'}
        deleted: {type: boolean}
        type: {type: string, enum: [failure, proof_test, partial_test, demand, bypass]}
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
        margin: {type: [number, 'null'], description: The factor by which the figures may grow. Below 1, the target is missed.}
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
    DueTest:
      type: object
      required: [tag, name, type, interval, last_done, due_on, overdue]
      properties:
        tag: {type: string, description: 'The tag to record it under: the element''s, else its channel''s, else the SIF''s.'}
        name: {type: string, description: The element.}
        type: {type: string, enum: [proof_test, partial_test]}
        interval: {type: number, description: Hours.}
        last_done: {type: [string, 'null'], format: date, description: A proof test counts as a partial test too.}
        due_on: {type: string, format: date}
        overdue: {type: boolean}
    AsOperated:
      type: object
      description: The figures and the verdict from the recorded tests, bypasses and demands. Days are in UTC.
      required: [as_of, window, pfd_avg, pfh, verdict, expires_on, tests, bypass_hours, disabled_hours, demands,
                 demand_rate, assumptions, warnings]
      properties:
        as_of: {type: string, format: date-time}
        window: {type: number, description: 'The hours up to `as_of` that the means cover: the longest proof interval, or the age.'}
        pfd_avg: {type: [number, 'null']}
        pfh: {type: [number, 'null']}
        verdict: {$ref: '#/components/schemas/Verdict'}
        expires_on:
          type: [string, 'null']
          format: date
          description: >-
            The first day on which the mean misses the target if nobody tests, or the day since which it has missed it.
            Null without a target, or if that is more than 50 years away.
        tests: {type: array, items: {$ref: '#/components/schemas/DueTest'}}
        bypass_hours: {type: number, description: Hours of the window in which any element was bypassed.}
        disabled_hours: {type: number, description: Those in which bypasses left the function unable to act.}
        demands: {type: integer, description: 'In the window, or in the last year if that is longer.'}
        demand_rate: {type: number, description: 'Observed, per hour.'}
        assumptions: {type: array, items: {type: string}}
        warnings: {type: array, items: {type: string}}
