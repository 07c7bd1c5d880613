package dev.psdflux.io.problem;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.table.PointsFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;

/** Recognises problems and their data, even a problem that has a mistake and cannot be read. */
public final class ProblemFiles {
  private static final Pattern OWN_KEY =
      Pattern.compile(
          "(?m)(?:^[ \\t]*+|[{,]\\s*+)[\"']?(?:variables|stan)[\"']?\\s*+:(?!-?\\d|null)|^(?:logD|d|sqrtD)ensity\\s*+:");
  private static final Pattern NAMED_FILE =
      Pattern.compile("(?:\\b(?:data|stan)[\"']?\\s*+:|#include)\\s*+[\"'<]?([^\\r\\n\"'>#,{}]++)");

  private ProblemFiles() {}

  /** Returns whether text is meant as a problem or a Stan program. */
  public static boolean isProblem(String text) {
    return OWN_KEY.matcher(text).find() || StanProblem.isProgram(text);
  }

  /** Returns what may be the paths of the files that a problem names. */
  public static List<String> namedFiles(String text) {
    return NAMED_FILE
        .matcher(text)
        .results()
        .map(name -> name.group(1).strip().replace('\\', '/'))
        .toList();
  }

  /** Returns whether a table holds the very data of a problem, as a model file stores that. */
  public static boolean holdsDataOf(Path table, String stored) {
    try {
      Map<String, double[]> columns = columns(stored);
      return !columns.isEmpty()
          && Arrays.deepEquals(
              PointsFile.read(table, List.copyOf(columns.keySet())), columns.values().toArray());
    } catch (IOException | PsdFluxException otherContent) {
      return false;
    }
  }

  private static Map<String, double[]> columns(String stored) throws IOException {
    Map<String, double[]> columns = new LinkedHashMap<>();
    try (JsonParser json = new JsonFactory().createParser(stored)) {
      JsonToken token = json.nextToken();
      while (token != null
          && !(token == JsonToken.START_OBJECT && "data".equals(json.currentName()))) {
        token = json.nextToken();
      }
      while (json.nextToken() == JsonToken.FIELD_NAME
          && json.nextToken() == JsonToken.START_ARRAY) {
        String name = json.currentName();
        DoubleStream.Builder values = DoubleStream.builder();
        while (json.nextToken() != JsonToken.END_ARRAY) {
          values.add(json.getDoubleValue());
        }
        columns.put(name, values.build().toArray());
      }
    }
    return columns;
  }
}
