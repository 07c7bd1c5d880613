openapi: 3.1.0
info:
  title: psdflux
  version: "1"
  description: >-
    Fits models to densities, and streams independent samples. HEAD works as GET does, except on the
    two streams. A CORS preflight to any path gets 204, with no token. Answers may gain keys.
security:
  - bearer: []
  - queryToken: []
  - {}
paths:
  /v1/models:
    get:
      operationId: listModels
      summary: Lists the models, and the damaged files in the store.
      responses:
        "200":
          description: The listing.
          content:
            application/json:
              schema:
                type: object
                required: [models, damaged]
                properties:
                  models: {type: array, items: {$ref: "#/components/schemas/Model"}}
                  damaged: {type: array, items: {type: string}}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}
    post:
      operationId: addModel
      summary: Fits a problem, or stores a model file. The body's first bytes tell which it is.
      requestBody:
        required: true
        content:
          application/yaml: {schema: {type: string}}
          application/json: {schema: {type: object}}
          application/octet-stream: {}
      responses:
        "200": {$ref: "#/components/responses/Model"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "422": {$ref: "#/components/responses/Unfit"}
        "503": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}
  /v1/models/{id}:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getModel
      summary: Reports on a model. With no values, a family's report covers the worst value found.
      parameters:
        - $ref: "#/components/parameters/given"
      responses:
        "200": {$ref: "#/components/responses/Model"}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}
    delete:
      operationId: deleteModel
      summary: Removes a model, unless it was named on the command line.
      responses:
        "204": {description: It is gone.}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}
  /v1/models/{id}/file:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getModelFile
      summary: Downloads a model.
      responses:
        "200":
          description: The model file.
          headers:
            Content-Disposition: {required: true, schema: {type: string}}
          content:
            application/octet-stream: {}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}
  /v1/models/{id}/samples:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getSamples
      summary: Streams samples, as `psdflux sample` does.
      description: A stream that fails midway ends without its last chunk, or for HTTP/1.0 with a reset.
      parameters:
        - {name: "n", in: query, description: How many samples. The default is no end., schema: {type: integer, format: int64, minimum: 0}}
        - {name: limit, in: query, description: Another name for n., schema: {type: integer, format: int64, minimum: 0}}
        - $ref: "#/components/parameters/seed"
        - {name: start, in: query, description: The index of the first sample., schema: {type: integer, format: int64, minimum: 0, default: 0}}
        - {name: format, in: query, description: The formats npy and stan-csv need n., schema: {type: string, enum: [csv, jsonl, npy, f64, stan-csv], default: csv}}
        - $ref: "#/components/parameters/correct"
        - $ref: "#/components/parameters/given"
      responses:
        "200":
          description: The samples.
          headers:
            Psdflux-Seed: {$ref: "#/components/headers/Seed"}
          content:
            text/csv: {}
            application/jsonl: {}
            application/octet-stream: {}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}
  /v1/models/{id}/summary:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getSummary
      summary: Gives means, standard deviations, quantiles and correlations, as `psdflux summary` does.
      parameters:
        - name: box
          in: query
          description: Also give the probability that all these limits hold. Each is NAME=LOW:HIGH.
          schema: {type: array, items: {type: string}}
        - {name: support, in: query, description: Also give a box that leaves out at most this share of the mass., schema: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}}
        - {name: rho, in: query, description: Also give the bounds on the error of sampling with this rho., schema: {type: number, exclusiveMinimum: 0}}
        - $ref: "#/components/parameters/given"
      responses:
        "200":
          description: The summary.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Summary"}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}
  /v1/models/{id}/expect:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getExpectation
      summary: Estimates the mean or a quantile of a formula, as `psdflux expect` does.
      parameters:
        - {name: formula, in: query, required: true, description: A formula of the variables., schema: {type: string}}
        - {name: precision, in: query, description: The standard error to reach. It is 0.001 unless relative is given., schema: {type: number, exclusiveMinimum: 0}}
        - {name: relative, in: query, description: The standard error to reach as a share of the estimate. With precision either is enough., schema: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}}
        - {name: quantile, in: query, description: The level of a quantile to estimate in place of the mean., schema: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}}
        - {name: quasi, in: query, description: Whether to use scrambled Sobol points., schema: {type: boolean, default: false}}
        - {name: "n", in: query, description: The most samples to draw., schema: {type: integer, format: int64, minimum: 1, default: 1000000000}}
        - {name: count, in: query, description: Another name for n., schema: {type: integer, format: int64, minimum: 1}}
        - {name: limit, in: query, description: Another name for n., schema: {type: integer, format: int64, minimum: 1}}
        - $ref: "#/components/parameters/correct"
        - $ref: "#/components/parameters/seed"
        - $ref: "#/components/parameters/given"
      responses:
        "200":
          description: The estimate.
          headers:
            Psdflux-Seed: {$ref: "#/components/headers/Seed"}
            Psdflux-Warning: {description: One for each warning that the command line would print., schema: {type: string}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Expectation"}}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}
  /v1/stream:
    get:
      operationId: openStream
      summary: Upgrades to the WebSocket, whose messages docs/server.md describes.
      responses:
        "101": {description: The socket is open.}
        "400": {$ref: "#/components/responses/BadRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "426":
          description: The request does not ask for version 13 of WebSocket.
          headers:
            Sec-WebSocket-Version: {required: true, schema: {type: string}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Error"}}
        default: {$ref: "#/components/responses/Other"}
  /metrics:
    get:
      operationId: getMetrics
      summary: Gives metrics for Prometheus.
      responses:
        "200": {description: The metrics., content: {text/plain: {}}}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Other"}
  /healthz:
    get:
      operationId: getHealth
      summary: Says whether the server can serve. While its threads do not respond, the answer is 503.
      security: []
      responses:
        "200": {description: It can., content: {text/plain: {}}}
        "403": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Other"}
  /openapi.yaml:
    get:
      operationId: getOpenApi
      summary: Gives this file.
      security: []
      responses:
        "200": {description: This file., content: {application/yaml: {}}}
        "403": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Other"}
  /:
    get:
      operationId: getPlayground
      summary: Gives the playground.
      security: []
      responses:
        "200": {description: The page., content: {text/html: {}}}
        "403": {$ref: "#/components/responses/Forbidden"}
        default: {$ref: "#/components/responses/Other"}
  /{file}:
    parameters:
      - {name: file, in: path, required: true, schema: {type: string}}
    get:
      operationId: getPlaygroundFile
      summary: Gives one of the playground's files.
      security: []
      responses:
        "200": {description: The file., content: {text/html: {}, text/css: {}, text/javascript: {}, image/svg+xml: {}}}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Other"}
  /examples/{file}:
    parameters:
      - {name: file, in: path, required: true, schema: {type: string}}
    get:
      operationId: getPlaygroundExample
      summary: Gives one of the playground's problems, or its data.
      security: []
      responses:
        "200": {description: The file., content: {text/plain: {}}}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Other"}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, description: Needed only if the server has a token.}
    queryToken: {type: apiKey, in: query, name: access_token}
  parameters:
    id: {name: id, in: path, required: true, description: A file's stem or a model's hash., schema: {type: string}}
    seed: {name: seed, in: query, description: The default is drawn below 2^53., schema: {type: integer, format: int64}}
    correct: {name: correct, in: query, description: How to remove the model's error., schema: {type: string, enum: [none, reject, weight], default: none}}
    given:
      name: given
      in: query
      description: The values of a family's inputs, with one key given.NAME for each.
      style: form
      explode: true
      schema: {type: object, propertyNames: {pattern: "^given\\."}, additionalProperties: {type: number}}
      example: {given.temperature: 0.5}
  headers:
    Seed: {required: true, description: The seed of the stream., schema: {type: string, pattern: "^-?[0-9]+$"}}
  responses:
    Model:
      description: The model's id and report.
      content: {application/json: {schema: {$ref: "#/components/schemas/Model"}}}
    BadRequest:
      description: "`bad-request`, `bad-problem` or `bad-model`."
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Unauthorized:
      description: The token is missing or wrong.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Forbidden:
      description: The origin or the host is foreign.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    NotFound:
      description: There is no such model or file.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    TooLarge:
      description: The request is past a limit of size or time.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Unfit:
      description: "`bad-density`, `no-mass`, `not-integrable` or `fit-failed`."
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Busy:
      description: The server is at a limit. Try again later.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Other:
      description: Any other failure, such as malformed HTTP, a damaged model, a time limit or a full disk.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
  schemas:
    Error:
      type: object
      required: [type, code, message]
      properties:
        type: {const: error}
        code:
          enum: [bad-request, bad-problem, bad-model, unauthorized, unknown-model, too-large, bad-density,
                 no-mass, not-integrable, fit-failed, busy, io, internal]
        message: {type: string}
    Number:
      description: Infinity is written 1e999, and NaN as null.
      type: [number, "null"]
    Model:
      type: object
      required: [model, report]
      properties:
        model: {type: string}
        report:
          type: object
          required: [status, variables, hellinger, logIntegral, logIntegralError, evaluations, centers, warnings]
          properties:
            status: {enum: [converged, rough]}
            variables: {type: array, items: {type: string}}
            inputs:
              description: A family's inputs, each with its range.
              type: object
              additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
            given: {description: The values at which these figures hold., type: object, additionalProperties: {type: number}}
            data:
              description: The rows and columns that were read, or a Stan program's data with their sizes.
              type: object
              properties:
                rows: {type: integer}
                columns: {type: array, items: {type: string}}
                variables: {type: array, items: {type: string}}
            hellinger: {$ref: "#/components/schemas/Number"}
            logIntegral: {$ref: "#/components/schemas/Number"}
            logIntegralError: {$ref: "#/components/schemas/Number"}
            evaluations: {type: integer}
            centers: {type: integer}
            warnings: {type: array, items: {type: string}}
          additionalProperties: {$ref: "#/components/schemas/Number"}
    Estimate:
      description: An exact figure has a standard error of 0.
      type: object
      required: [value, standardError]
      properties:
        value: {$ref: "#/components/schemas/Number"}
        standardError: {$ref: "#/components/schemas/Number"}
    Summary:
      type: object
      required: [variables]
      properties:
        variables:
          type: object
          additionalProperties:
            type: object
            required: [mean, standardDeviation, quantiles, correlations]
            properties:
              mean: {$ref: "#/components/schemas/Estimate"}
              standardDeviation: {$ref: "#/components/schemas/Estimate"}
              quantiles: {type: object, additionalProperties: {$ref: "#/components/schemas/Estimate"}}
              correlations: {type: object, additionalProperties: {$ref: "#/components/schemas/Estimate"}}
        probability: {$ref: "#/components/schemas/Estimate"}
        support:
          type: object
          additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/components/schemas/Number"}}
        rhoBounds:
          type: object
          required: [totalVariation, hellinger, wasserstein]
          properties:
            totalVariation: {$ref: "#/components/schemas/Number"}
            hellinger: {$ref: "#/components/schemas/Number"}
            wasserstein: {$ref: "#/components/schemas/Number"}
    Expectation:
      type: object
      required: [value, standardError, reliable, samples, seed]
      properties:
        quantile: {type: number, description: The level that was asked for.}
        value: {$ref: "#/components/schemas/Number"}
        standardError: {type: [number, "null"], description: Null if the estimate cannot be trusted.}
        reliable: {type: boolean}
        samples: {type: integer}
        seed: {type: integer, format: int64}
