package dev.psdflux;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the Java and the problems in the README and the docs. */
@Timeout(180)
class DocsTest {
  private static final String IMPORTS =
      "import dev.psdflux.*; import dev.psdflux.api.*; import dev.psdflux.client.*; import java.net.URI; import java.util.List; import java.util.concurrent.Flow; import reactor.core.publisher.*;";

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"README.md", "docs/java.md", "docs/paper.md"})
  void javaSnippetsCompileAndRun(String page) throws Exception {
    runSnippets(page, "");
  }

  /**
   * The chain's standard error is about 0.0007, so a right sampler fails for 1 seed in a million.
   */
  @Test
  void theGibbsSamplerFindsTheKnownAnswer() throws Exception {
    runSnippets(
        "docs/families.md",
        "org.junit.jupiter.api.Assertions.assertEquals(0.596133, alignment, 0.0035);");
  }

  private void runSnippets(String page, String check) throws Exception {
    Path source =
        Files.writeString(
            folder.resolve("Snippets.java"),
            IMPORTS
                + "public class Snippets implements Runnable { public void run() {\n"
                + String.join("\n", blocks(page, "java"))
                + check
                + "}}");
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", source.toString()))
        .isZero();
    try (URLClassLoader loader = new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
      ((Runnable) loader.loadClass("Snippets").getConstructor().newInstance()).run();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"README.md", "docs/problems.md", "docs/stan.md", "docs/families.md"})
  void problemsConverge(String page) throws IOException {
    Files.copy(Path.of("config/spring.csv"), folder.resolve("spring.csv"));
    for (String problem : blocks(page, "yaml")) {
      assertThat(
              PsdFlux.fitFile(Files.writeString(folder.resolve("p.yaml"), problem))
                  .block()
                  .report()
                  .converged())
          .isTrue();
    }
  }

  @Test
  void linksLeadToFiles() throws IOException {
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      for (Path page :
          Stream.concat(
                  Stream.of(Path.of("README.md")),
                  docs.filter(path -> path.toString().endsWith(".md")))
              .toList()) {
        matches(page.toString(), "]\\(([\\w./-]+)[#)]")
            .forEach(link -> assertThat(page.resolveSibling(link)).exists());
      }
    }
  }

  private static List<String> blocks(String page, String language) throws IOException {
    List<String> blocks = matches(page, "(?s)```" + language + "\n(.*?)```");
    assertThat(blocks).isNotEmpty();
    return blocks;
  }

  private static List<String> matches(String page, String pattern) throws IOException {
    return Pattern.compile(pattern)
        .matcher(Files.readString(Path.of(page)))
        .results()
        .map((MatchResult match) -> match.group(1))
        .toList();
  }
}
