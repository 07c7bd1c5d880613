package dev.psdflux.server.config;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.document.DocumentNode;
import dev.psdflux.io.document.DocumentNode.Scalar;
import dev.psdflux.io.document.Fields;
import dev.psdflux.io.document.ProblemText;
import dev.psdflux.io.document.YamlDocument;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.io.text.TextFile;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The server's settings. config/server.yaml explains each.
 *
 * @param certificate the PEM chain for TLS, present exactly when the key is
 * @param limits those that differ from their defaults
 */
public record ServerConfig(
    String host,
    int port,
    Optional<Path> store,
    Optional<String> token,
    Optional<Path> certificate,
    Optional<Path> key,
    List<String> origins,
    List<String> hosts,
    Map<ServerLimit, Long> limits) {
  private static final List<String> KEYS =
      List.of("host", "port", "store", "token", "tls", "origins", "hosts", "limits");

  /** The settings when there is no file. */
  public static final ServerConfig DEFAULT = parse(Path.of(""), "");

  /** Checks the token, which must fit in a header and in a URL as it is. */
  public ServerConfig {
    if (token.filter(text -> !text.matches("[\\w.~+/=-]{8,512}")).isPresent()) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST,
          "the token must have 8 to 512 letters, digits or characters of . _ ~ + / = -");
    }
  }

  /** Reads a file. Paths in it are relative to it. */
  public static ServerConfig read(Path file) {
    try {
      return parse(file, TextFile.tidy(TextFile.read(file, 1 << 20)));
    } catch (IOException failure) {
      throw FileErrors.of("read", file.toString(), failure);
    } catch (PsdFluxException | InvalidPathException failure) {
      throw new PsdFluxException(
          ErrorCode.BAD_REQUEST, String.valueOf(failure.getMessage()), failure);
    }
  }

  /** Returns a copy with what the command line and the environment may override. */
  public ServerConfig with(
      String newHost, int newPort, Optional<Path> newStore, Optional<String> newToken) {
    return new ServerConfig(
        newHost, newPort, newStore, newToken, certificate, key, origins, hosts, limits);
  }

  /** Returns the value of a limit. */
  public long limit(ServerLimit limit) {
    return limits.getOrDefault(limit, limit.usual);
  }

  /** Returns the limits on a problem from the network. */
  public ProblemLimits problemLimits() {
    return new ProblemLimits(
        (int) limit(ServerLimit.MESSAGE_BYTES),
        (int) limit(ServerLimit.FORMULA_LENGTH),
        (int) limit(ServerLimit.FORMULA_DEPTH),
        (int) limit(ServerLimit.DATA_ROWS),
        limit(ServerLimit.DATA_CELLS),
        (int) limit(ServerLimit.DIMENSION),
        limit(ServerLimit.PROGRAM_OPERATIONS));
  }

  private static ServerConfig parse(Path file, String content) {
    ProblemText text = new ProblemText(file.toString(), content);
    DocumentNode root =
        content.isEmpty() ? new Scalar(0, "") : YamlDocument.read(text, ProblemLimits.DEFAULT);
    Fields fields = Fields.of(text, root, "expected settings, such as port: 8080").allowing(KEYS);
    Fields tls =
        fields
            .section("tls", "`tls` must give a certificate and a key")
            .allowing(List.of("certificate", "key"));
    if (tls.get("certificate").isPresent() != tls.get("key").isPresent()) {
      throw text.fault(fields.get("tls").orElseThrow(), "`tls` needs both a certificate and a key");
    }
    Fields given =
        fields
            .section("limits", "`limits` must give numbers by name")
            .allowing(Arrays.stream(ServerLimit.values()).map(ServerLimit::key).toList());
    Map<ServerLimit, Long> limits = new EnumMap<>(ServerLimit.class);
    for (ServerLimit limit : ServerLimit.values()) {
      given
          .get(limit.key())
          .ifPresent(value -> limits.put(limit, given.whole(limit.key(), value, 1, limit.most)));
    }
    return new ServerConfig(
        word(fields, "host").orElse("127.0.0.1"),
        fields.get("port").map(value -> (int) fields.whole("port", value, 0, 65_535)).orElse(8080),
        word(fields, "store").map(file::resolveSibling),
        word(fields, "token"),
        word(tls, "certificate").map(file::resolveSibling),
        word(tls, "key").map(file::resolveSibling),
        words(fields, "origins"),
        words(fields, "hosts"),
        limits);
  }

  private static Optional<String> word(Fields fields, String key) {
    return fields.get(key).map(value -> scalar(fields, value));
  }

  private static List<String> words(Fields fields, String key) {
    return fields.get(key).stream()
        .flatMap(
            value ->
                value instanceof DocumentNode.Sequence list
                    ? list.items().stream()
                    : Stream.of(value))
        .map(value -> scalar(fields, value))
        .toList();
  }

  private static String scalar(Fields fields, DocumentNode value) {
    if (value instanceof Scalar scalar) {
      return scalar.value();
    }
    throw fields.text().fault(value, "expected a single value");
  }
}
