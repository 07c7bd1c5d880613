package dev.psdflux.stan.container;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.psdflux.graph.Node;
import dev.psdflux.stan.value.Type;
import dev.psdflux.stan.value.Value;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A call and its result from NumPy, SciPy or mpmath. The recipe is container_cases.py. */
public record ReferenceCase(String name, List<Value> arguments, Value expected) {
  private static final double TOLERANCE = 1e-11;

  /** Reads the cases that lie beside a test. */
  public static List<ReferenceCase> of(Class<?> test) throws IOException {
    List<ReferenceCase> cases = new ArrayList<>();
    ObjectMapper mapper = new ObjectMapper();
    try (InputStream in = test.getResourceAsStream("cases.jsonl")) {
      for (String line : new String(in.readAllBytes(), UTF_8).lines().skip(1).toList()) {
        JsonNode parts = mapper.readTree(line);
        List<Value> arguments = new ArrayList<>();
        parts.get(1).forEach(argument -> arguments.add(value(argument)));
        cases.add(new ReferenceCase(parts.get(0).asText(), arguments, value(parts.get(2))));
      }
    }
    return cases;
  }

  private static Value value(JsonNode json) {
    int[] sizes = new int[json.get(2).size()];
    Arrays.setAll(sizes, at -> json.get(2).get(at).asInt());
    Type type = new Type(Type.Kind.valueOf(json.get(0).asText()), json.get(1).asInt());
    return Value.of(type, sizes, at -> Node.of(json.get(3).get(at).asDouble()));
  }

  /** Checks the result on data, with each real argument alone a parameter, and with them all. */
  public void check(Calls calls) {
    Value[] given = arguments.toArray(Value[]::new);
    Calls.assertClose(calls.onData(name, given), expected, TOLERANCE);
    // These need numbers: a level of a quantile, and the cells of a sparse matrix.
    int free = name.startsWith("csr_extract") ? 0 : name.equals("quantile") ? 1 : -1;
    Calls.assertClose(calls.onParameters(name, free, given), expected, TOLERANCE);
    for (int j = 0; given.length > 1 && j < given.length; j++) {
      Calls.assertClose(calls.onParameters(name, free & (1 << j), given), expected, TOLERANCE);
    }
    if (name.endsWith("_lpmf")) {
      Calls.assertClose(calls.onRandomOutcome(name, given), expected, TOLERANCE);
    }
  }

  @Override
  public String toString() {
    return name + arguments.stream().map(Value::shape).toList();
  }
}
