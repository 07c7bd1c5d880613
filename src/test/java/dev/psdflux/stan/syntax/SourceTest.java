package dev.psdflux.stan.syntax;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.source.SourceException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SourceTest {
  private static final Map<Path, String> FILES =
      Map.of(
          Path.of("lib/a.stan"), "A\n#include <b.stan> #include c.stan\n  Z // last",
          Path.of("lib/b.stan"), "\uFEFF B",
          Path.of("b.stan"), "wrong",
          Path.of("c.stan"), "C",
          Path.of("loop.stan"), "\n#include 'lib/../main.stan'",
          Path.of("main.stan"), "",
          Path.of("open.stan"), " /* x");

  @Test
  void includesAreSoughtBesideTheirFileAndThenBesideTheMainOne() {
    Source source = load("M #include \"lib/a.stan\" N\n#include /c.stan");
    assertThat(Lexer.split(source.text()))
        .extracting(Token::text)
        .containsExactly("M", "A", "B", "C", "Z", "N", "C", "");
    assertThat(Source.of("stored", source.text()).text()).isEqualTo(source.text());
    assertThat(place(source, "M")).startsWith("main.stan, line 1, column 1: wrong");
    assertThat(place(source, "B")).startsWith(Path.of("lib/b.stan") + ", line 1, column 2:");
    assertThat(place(source, "Z")).startsWith(Path.of("lib/a.stan") + ", line 3, column 3:");
    assertThat(place(source, "N")).startsWith("main.stan, line 1, column 25:");
  }

  @Test
  void commentsAndStringsIncludeNothing() {
    String text = "// #include a\n/* \n#include a */ \"#include a\" # #include a\n#includes a";
    assertThat(Source.of("m", text).text()).isEqualTo(text);
  }

  @Test
  void aPlaceCountsCodePointsAndEveryKindOfLineBreak() {
    Source source = Source.of("m", "a\r\nb\rc\n/*\uD835\uDF03*/\tX y\r\n");
    assertThat(place(source, "X"))
        .isEqualTo("m, line 4, column 7: wrong\n  /*\uD835\uDF03*/ X y\n        ^");
    assertThat(source.locate(new SourceException(ErrorCode.TOO_LARGE, SourceException.HERE, "big")))
        .hasMessage("m: big")
        .extracting("code")
        .isEqualTo(ErrorCode.TOO_LARGE);
  }

  @Test
  void aBadIncludeIsReportedWhereItStands() {
    assertThatThrownBy(() -> Source.of("m", "\n #include c.stan"))
        .hasMessageStartingWith("m, line 2, column 2: #include is not allowed");
    assertThatThrownBy(() -> load("#include none.stan")).hasMessageContaining("for none.stan");
    assertThatThrownBy(() -> load("#include \"c.stan\n\"")).hasMessageContaining("expected a path");
    assertThatThrownBy(() -> load("#include a\0b")).hasMessageContaining("not a valid path");
    assertThatThrownBy(() -> load("#include loop.stan"))
        .hasMessageStartingWith("loop.stan, line 2, column 1: a file includes itself");
    assertThatThrownBy(() -> load("#include open.stan */"))
        .hasMessageStartingWith("open.stan, line 1, column 2: this comment is never closed");
  }

  @Test
  void depthNumberAndSizeAreLimited() {
    assertTooLarge("#include a", file -> "#include " + file + "a", "16 levels");
    assertTooLarge("#include a\n".repeat(1_001), file -> "", "1000 files");
    assertTooLarge("#include a", file -> " ".repeat(10_000_001), "10000000 characters");
  }

  private static void assertTooLarge(String text, Includes loader, String limit) {
    assertThatThrownBy(() -> Source.withIncludes("m", text, loader))
        .hasMessageContaining(limit)
        .isInstanceOfSatisfying(
            PsdFluxException.class,
            fault -> assertThat(fault.code()).isEqualTo(ErrorCode.TOO_LARGE));
  }

  private static Source load(String text) {
    return Source.withIncludes("main.stan", text, file -> FILES.get(file.normalize()));
  }

  private static String place(Source source, String word) {
    return String.valueOf(
        source.locate(new SourceException(source.text().indexOf(word), "wrong")).getMessage());
  }
}
