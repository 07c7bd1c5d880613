package dev.psdflux.io.modelfile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.psdflux.fit.Fitter;
import dev.psdflux.io.output.ReportJson;
import dev.psdflux.io.problem.Problem;
import dev.psdflux.io.problem.ProblemReader;
import dev.psdflux.io.text.ProblemLimits;
import dev.psdflux.mixture.Model;
import dev.psdflux.target.DataRead;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DataReadTest {
  private static final String PROBLEM =
      "variables: {b: [-inf, inf]}\nlogDensity: -sum((y - b*x)^2)\ndata: ";

  @Test
  void aFitNamesItsDataAndTheModelFileKeepsAllButThePath(@TempDir Path folder) throws IOException {
    Path table = Files.writeString(folder.resolve("t.csv"), "id,X,y,B\na,1,2,\nb,2,5,\n");
    Model model =
        fit(ProblemReader.read(Files.writeString(folder.resolve("p.yaml"), PROBLEM + "t.csv")));
    assertThat(model.report().dataRead()).contains("read 2 rows of x and y from " + table);

    Model loaded = ModelFile.decode(ModelFile.encode(model));
    assertThat(loaded.report()).isEqualTo(model.report());
    assertThat(loaded.report().dataRead()).contains("read 2 rows of x and y");
    assertThat(ReportJson.text(loaded.report()).replaceAll("\\s", ""))
        .contains("\"data\":{\"rows\":2,\"columns\":[\"x\",\"y\"]}");
    Problem inline = ProblemReader.parse(PROBLEM + "{x: [1, 2], y: [2, 5]}", ProblemLimits.DEFAULT);
    assertThat(ModelFile.encode(fit(inline))).isEqualTo(ModelFile.encode(model));
  }

  @Test
  void aStanProgramNamesTheDataThatItDeclares() {
    String problem =
        """
        stan: "data { int N; vector[N] y; } parameters { real m; } model { y ~ normal(m, 1); }"
        data: {N: 2, y: [1, 3], unused: 7}
        """;
    assertThat(ProblemReader.parse(problem, ProblemLimits.DEFAULT).density().data().text())
        .isEqualTo("read the data N and y[2]");
  }

  @Test
  void theLineStaysShort() {
    assertThat(new DataRead(1, List.of("x"), "").text()).isEqualTo("read 1 row of x");
    List<String> many = IntStream.rangeClosed(1, 30).mapToObj(k -> "x" + k).toList();
    assertThat(new DataRead(5, many, "").text()).endsWith("x10, x11 and 19 more");
  }

  private static Model fit(Problem problem) {
    return Fitter.fitModel(problem.density(), problem.options()).block();
  }
}
