package dev.psdflux;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PackageRowsTest {
  private static final String ROOT = "dev.psdflux";
  private static final List<List<String>> ROWS =
      List.of(
          List.of(".api"),
          List.of(".numeric", ".source"),
          List.of(".numeric.special"),
          List.of(".graph.op"),
          List.of(".model", ".warp", ".target", ".graph"),
          List.of(".graph.library", ".latent", ".stan.value"),
          List.of(".mixture", ".formula", ".stan.syntax", ".stan.builtin"),
          List.of(".stan.scalar", ".stan.container"),
          List.of(".stan.algebra"),
          List.of(".stan.multivariate", ".stan.ode", ".stan.constraint"),
          List.of(".stan.run"),
          List.of(".stan.compile"),
          List.of(".stan"),
          List.of(".family", ".sample.engine"),
          List.of(".sample.family"),
          List.of(".sample.stream", ".sample.cube"),
          List.of(".fit.run", ".query"),
          List.of(".fit.importance"),
          List.of(".fit.search"),
          List.of(".fit.transport"),
          List.of(".fit.kernel", ".fit.partition", ".fit.latent", ".fit.validate"),
          List.of(".fit.paper", ".fit.family"),
          List.of(".fit"),
          List.of(".derive"),
          List.of(".io.text"),
          List.of(".io.document", ".io.table", ".io.output", ".io.plot"),
          List.of(".io.stan"),
          List.of(".io.problem"),
          List.of(".io.modelfile"),
          List.of(""),
          List.of(".server.config", ".client", ".flink"),
          List.of(".server.quota"),
          List.of(".server.catalog"),
          List.of(".server.protocol"),
          List.of(".server.socket"),
          List.of(".server.http"),
          List.of(".server"),
          List.of(".cli.option"),
          List.of(".cli"));
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages(ROOT);

  @Test
  void aPackageUsesOnlyTheRowsAboveIt() {
    List<String> breaches =
        CLASSES.stream()
            .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
            .filter(use -> !isAllowed(use.getOriginClass(), use.getTargetClass()))
            .map(use -> use.getDescription())
            .toList();
    assertThat(CLASSES).isNotEmpty().allMatch(type -> row(type) >= 0, "is in a row");
    assertThat(breaches).isEmpty();
  }

  @Test
  void optionalAndNetworkLibrariesStayInTheirAdapters() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..cli..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("picocli..", "org.slf4j.simple..")
        .check(CLASSES);
    noClasses()
        .that()
        .resideOutsideOfPackages("..server..", "..client..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.netty..", "reactor.netty..")
        .check(CLASSES);
  }

  @Test
  void thePublicApiMentionsNoInternalType() {
    List<String> open = List.of(ROOT, ROOT + ".api", ROOT + ".client", ROOT + ".flink");
    List<String> mentioned =
        CLASSES.stream()
            .filter(
                type ->
                    open.contains(type.getPackageName())
                        && type.getModifiers().contains(JavaModifier.PUBLIC))
            .flatMap(type -> type.getCodeUnits().stream())
            .filter(unit -> unit.getModifiers().contains(JavaModifier.PUBLIC))
            .flatMap(unit -> unit.getAllInvolvedRawTypes().stream())
            .map(JavaClass::getPackageName)
            .filter(name -> name.matches("(dev.psdflux|org.ejml|io.netty|com.fasterxml).*"))
            .toList();
    assertThat(mentioned).isNotEmpty().isSubsetOf(open);
  }

  @Test
  void everyFolderIsSmallAndSaysItsJob() throws IOException {
    List<Path> sources;
    try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
      sources = files.filter(Files::isRegularFile).toList();
    }
    assertThat(sources.stream().collect(Collectors.groupingBy(Path::getParent)))
        .isNotEmpty()
        .allSatisfy(
            (folder, files) -> {
              assertThat(files).hasSizeLessThanOrEqualTo(25);
              assertThat(folder.resolve("package-info.java"))
                  .content()
                  .startsWith("/**")
                  .contains("@NullMarked");
            });
  }

  private static boolean isAllowed(JavaClass user, JavaClass used) {
    return user.getPackageName().equals(used.getPackageName()) || row(used) < row(user);
  }

  // A library's class is in row -1, above all of ours.
  private static int row(JavaClass type) {
    return IntStream.range(0, ROWS.size())
        .filter(
            i -> ROWS.get(i).stream().anyMatch(name -> type.getPackageName().equals(ROOT + name)))
        .findFirst()
        .orElse(-1);
  }
}
