package dev.psdflux.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.psdflux.api.Box;
import dev.psdflux.api.ErrorCode;
import dev.psdflux.io.modelfile.ModelFile;
import dev.psdflux.io.modelfile.SavedFits;
import dev.psdflux.model.PsdModel;
import dev.psdflux.query.PlainModel;
import dev.psdflux.server.RawHttp.Reply;
import dev.psdflux.server.Servers.Answer;
import dev.psdflux.server.http.Route;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;

/** Holds the OpenAPI file that the server gives against the server itself, both ways. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class OpenApiTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final SchemaRegistry SCHEMAS =
      SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
  private static final List<String> METHODS =
      List.of("GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS");
  private static final String[] TOKEN = {"Authorization", "Bearer open-sesame"};
  private static final byte[] NOTHING = new byte[0];

  @TempDir Path folder;
  private StreamServer server;
  private JsonNode api;
  private final Set<String> exercised = new TreeSet<>();

  private record Operation(String method, Route route) {
    String anyPath() {
      String file = route == Route.PAGE_EXAMPLE ? "ring.yaml" : "app.js";
      return route.path().replace("{id}", "m").replace("{file}", file);
    }
  }

  @BeforeEach
  void start() throws IOException {
    server =
        Servers.start(
            folder, "token: open-sesame\nlimits: {messageBytes: 9000, formulaLength: 50}");
    String served = Servers.get(server.url() + "/openapi.yaml").text();
    api = JSON.valueToTree(new Load(LoadSettings.builder().build()).loadFromString(served));
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void theFileNamesEveryRouteMethodKeyAndCodeAndNoOther() {
    assertThat(api.get("paths").fieldNames())
        .toIterable()
        .containsExactlyInAnyOrderElementsOf(
            Arrays.stream(Route.values()).map(Route::path).toList());
    for (Route route : Route.values()) {
      for (String method : METHODS) {
        Operation operation = new Operation(method, route);
        if (spec(operation).isMissingNode()) {
          assertThat(
                  Servers.call(method, server.url() + operation.anyPath(), NOTHING, TOKEN).status())
              .as("%s", operation)
              .isEqualTo(405);
        } else {
          assertThat(parameters(operation).keySet())
              .as("%s", operation)
              .containsExactlyInAnyOrderElementsOf(method.equals("GET") ? route.keys() : List.of());
        }
      }
    }
    assertThat(api.at("/components/schemas/Error/properties/code/enum"))
        .extracting(JsonNode::asText)
        .containsExactlyInAnyOrderElementsOf(
            Arrays.stream(ErrorCode.values()).map(ErrorCode::label).toList());
  }

  @Test
  void everyStatusKeyAndMediaTypeOccursAsDescribed() throws IOException {
    PsdModel bell = PsdModel.ofRoots(new double[][] {{0}}, new double[] {1}, new double[] {1});
    byte[] file = ModelFile.encode(PlainModel.given(bell, Box.cube(1, -3, 3), List.of("x")));
    String plain = "/v1/models/" + JSON.readTree(post(file, 200).body()).get("model").asText();
    String fitted =
        "/v1/models/"
            + JSON.readTree(post(SavedFits.PROBLEM.getBytes(ISO_8859_1), 200).body())
                .get("model")
                .asText();
    post(NOTHING, 400);
    post(new byte[9001], 413);
    post("{variables: {x: [0, 1]}, density: 0*x}".getBytes(ISO_8859_1), 422);
    get(Route.MODELS, 200, "/v1/models");
    get(Route.MODEL, 200, fitted);
    String family =
        "/v1/models/"
            + JSON.readTree(post(Servers.FAMILY.getBytes(ISO_8859_1), 200).body())
                .get("model")
                .asText();
    get(Route.MODEL, 200, family + "?given.m=0.5");
    get(Route.MODEL, 400, family + "?given.m=2");
    get(Route.SAMPLES, 200, family + "/samples?n=1&given.m=0.5");
    get(Route.SUMMARY, 200, family + "/summary?given.m=0.5");
    get(Route.EXPECT, 200, family + "/expect?formula=x&n=9&given.m=0.5");
    get(Route.FILE, 200, fitted + "/file");
    String samples = fitted + "/samples?";
    get(
        Route.SAMPLES,
        200,
        samples + "n=2&format=csv&correct=none&seed=1&start=3",
        samples + "limit=2&format=jsonl&correct=weight",
        samples + "n=2&format=npy&correct=reject",
        samples + "n=2&format=stan-csv",
        samples + "n=2&format=f64");
    get(Route.SAMPLES, 400, samples + "n=-1");
    get(Route.SUMMARY, 200, plain + "/summary?box=x=0:1&support=0.01&rho=0.1");
    get(Route.SUMMARY, 400, plain + "/summary?rho=0");
    String expect = fitted + "/expect?formula=x";
    get(
        Route.EXPECT,
        200,
        expect + "&precision=0.1&n=9&correct=none&seed=1",
        expect + "&count=9&correct=weight",
        expect + "&relative=0.1&quantile=0.9&quasi=true&n=1024",
        expect + "&limit=9&correct=reject");
    get(
        Route.EXPECT,
        400,
        expect + "y",
        expect + "&quasi=true&correct=reject",
        expect + "&quasi=1",
        expect + "&quantile=95");
    get(Route.EXPECT, 413, expect + "*x".repeat(50));
    get(Route.PAGE_FILE, 200, "/index.html", "/style.css", "/app.js", "/icon.svg");
    for (Route route :
        List.of(Route.METRICS, Route.HEALTH, Route.OPENAPI, Route.PAGE, Route.PAGE_EXAMPLE)) {
      get(route, 200, new Operation("GET", route).anyPath());
    }
    call(new Operation("DELETE", Route.MODEL), 204, plain, NOTHING, TOKEN);
    call(new Operation("DELETE", Route.MODEL), 400, "/v1/models/m", NOTHING, TOKEN);
    get(Route.STREAM, 426, "/v1/stream");
    String upgrade = RawSockets.UPGRADE.replace("\r\n", "|");
    raw(server, new Operation("GET", Route.STREAM), 101, upgrade);
    raw(server, new Operation("GET", Route.STREAM), 400, upgrade.replace("AA==", ""));
    refuseEveryOperation();
    assertThat(exercised).containsExactlyInAnyOrderElementsOf(described());
  }

  @Test
  void anAnswerThatDepartsFromTheFileIsCaught() {
    Operation expect = new Operation("GET", Route.EXPECT);
    Map<String, String> headers = Map.of("Content-Type", "application/json", "Psdflux-Seed", "1");
    String good =
        "{\"value\":1,\"standardError\":null,\"reliable\":false,\"samples\":1,\"seed\":1}";
    for (String bad : List.of(good.replace("false", "0"), good.replace("seed", "sede"))) {
      assertThatThrownBy(() -> check(expect, 200, new Reply(200, headers, bad)))
          .isInstanceOf(AssertionError.class);
    }
    assertThat(check(expect, 200, new Reply(200, headers, good)).body()).isEqualTo(good);
  }

  private void refuseEveryOperation() throws IOException {
    try (StreamServer full = Servers.start(folder, "limits: {connections: 1}");
        RawHttp holder = new RawHttp(full, RawHttp.get("/healthz"))) {
      assertThat(holder.reply().status()).isEqualTo(200);
      for (Operation operation : operations()) {
        String path = operation.route().path();
        boolean open = spec(operation).has("security");
        call(operation, open ? 200 : 401, operation.anyPath(), NOTHING);
        raw(server, operation, 403, "Origin: https://other.example|");
        raw(server, operation, 431, "Long: " + "a".repeat(9000) + "|");
        if (path.contains("{")) {
          String query = operation.route() == Route.EXPECT ? "?formula=x" : "";
          call(operation, 404, path.replaceFirst("\\{\\w+}", "none") + query, NOTHING, TOKEN);
        }
        if (path.startsWith("/v1/models")) {
          raw(full, operation, 503, "");
        }
      }
    }
  }

  private Set<String> described() {
    Set<String> all = new TreeSet<>();
    for (Operation operation : operations()) {
      for (Map.Entry<String, JsonNode> response : spec(operation).get("responses").properties()) {
        String status = operation + " " + response.getKey();
        all.add(status);
        resolve(response.getValue())
            .path("content")
            .fieldNames()
            .forEachRemaining(type -> all.add(status + " " + type));
      }
      parameters(operation)
          .forEach(
              (key, schema) -> {
                all.add(operation + " ?" + key);
                schema
                    .path("enum")
                    .forEach(choice -> all.add(operation + " ?" + key + "=" + choice.asText()));
              });
    }
    return all;
  }

  private Reply post(byte[] body, int status) throws IOException {
    return call(new Operation("POST", Route.MODELS), status, "/v1/models", body, TOKEN);
  }

  private void get(Route route, int status, String... paths) {
    for (String path : paths) {
      call(new Operation("GET", route), status, path, NOTHING, TOKEN);
    }
  }

  private Reply call(Operation operation, int status, String path, byte[] body, String... sent) {
    Answer answer = Servers.call(operation.method(), server.url() + path, body, sent);
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    answer.response().headers().map().forEach((name, values) -> headers.put(name, values.get(0)));
    if (status == 200) {
      new QueryStringDecoder(path)
          .parameters()
          .forEach(
              (name, values) -> {
                String key = name.replaceFirst("\\..*", "");
                exercised.add(operation + " ?" + key);
                if (parameters(operation).get(key).has("enum")) {
                  exercised.add(operation + " ?" + key + "=" + values.get(0));
                }
              });
    }
    return check(operation, status, new Reply(answer.status(), headers, answer.text()));
  }

  private void raw(StreamServer to, Operation operation, int status, String headers)
      throws IOException {
    String line =
        operation.method() + " " + operation.anyPath() + "?access_token=open-sesame HTTP/1.1|";
    check(operation, status, RawHttp.call(to, line + "Host: localhost|" + headers + "|"));
  }

  private Reply check(Operation operation, int status, Reply reply) {
    assertThat(reply.status()).as("%s: %s", operation, reply.body()).isEqualTo(status);
    JsonNode responses = spec(operation).get("responses");
    String key = status == 431 ? "default" : Integer.toString(status);
    assertThat(responses.has(key)).as("%s describes %s", operation, key).isTrue();
    JsonNode response = resolve(responses.get(key));
    exercised.add(operation + " " + key);
    for (Map.Entry<String, JsonNode> header : response.path("headers").properties()) {
      JsonNode rule = resolve(header.getValue());
      String value = reply.headers().get(header.getKey());
      if (value != null || rule.path("required").asBoolean()) {
        validate(rule.get("schema"), value == null ? JSON.nullNode() : JSON.valueToTree(value));
      }
    }
    if (!response.has("content")) {
      assertThat(reply.body()).isEmpty();
      return reply;
    }
    String type = reply.headers().get("Content-Type").replaceFirst(";.*", "");
    exercised.add(operation + " " + key + " " + type);
    if (type.equals("application/json")) {
      try {
        validate(response.get("content").get(type).get("schema"), JSON.readTree(reply.body()));
      } catch (IOException malformed) {
        throw new AssertionError(reply.body(), malformed);
      }
    }
    return reply;
  }

  private void validate(JsonNode schema, JsonNode value) {
    ObjectNode whole = schema.deepCopy();
    whole.set("components", api.get("components"));
    assertThat(SCHEMAS.getSchema(whole).validate(value)).as("%s", value).isEmpty();
  }

  private List<Operation> operations() {
    List<Operation> all = new ArrayList<>();
    for (Route route : Route.values()) {
      METHODS.stream()
          .map(method -> new Operation(method, route))
          .filter(one -> !spec(one).isMissingNode())
          .forEach(all::add);
    }
    return all;
  }

  /** Returns the schema of each key of the query. */
  private Map<String, JsonNode> parameters(Operation operation) {
    Map<String, JsonNode> schemas = new TreeMap<>();
    for (JsonNode parameter : spec(operation).path("parameters")) {
      schemas.put(resolve(parameter).get("name").asText(), resolve(parameter).get("schema"));
    }
    return schemas;
  }

  private JsonNode spec(Operation operation) {
    return api.get("paths")
        .path(operation.route().path())
        .path(operation.method().toLowerCase(Locale.ROOT));
  }

  private JsonNode resolve(JsonNode node) {
    return node.has("$ref") ? api.at(node.get("$ref").asText().substring(1)) : node;
  }
}
