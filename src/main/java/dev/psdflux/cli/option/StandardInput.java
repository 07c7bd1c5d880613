package dev.psdflux.cli.option;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.ProblemLimits;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Standard input, which a dash names in place of a file. One argument at most may have it. */
public final class StandardInput {
  /** How messages refer to it. */
  public static final String NAME = "standard input";

  private final InputStream stream;
  private @Nullable String taker;
  private volatile @Nullable Path folder;

  /** Reads nothing yet. */
  public StandardInput(InputStream stream) {
    this.stream = stream;
  }

  /** Returns whether a path is the dash. */
  public static boolean isDash(Path path) {
    return path.toString().equals("-");
  }

  /** Returns how messages refer to a path. */
  public static String nameOf(Path path) {
    return isDash(path) ? NAME : path.toString();
  }

  /**
   * Opens a file, or standard input for a dash.
   *
   * @param role what it holds, such as "the model"
   */
  public InputStream open(Path path, String role) throws IOException {
    take(path, role);
    return isDash(path) ? stream : Files.newInputStream(path);
  }

  /**
   * Returns the path, or for a dash that of a private copy of standard input, since the readers of
   * tables take files.
   */
  public Path asFile(Path path, String role) {
    take(path, role);
    if (!isDash(path)) {
      return path;
    }
    try {
      int most = ProblemLimits.DEFAULT.textLength();
      byte[] content = stream.readNBytes(most + 1);
      if (content.length > most) {
        throw new PsdFluxException(
            ErrorCode.TOO_LARGE, NAME + " is past the limit of " + most + " bytes");
      }
      Path made = Files.createTempDirectory("psdflux-");
      folder = made;
      made.toFile().deleteOnExit();
      made.resolve(NAME).toFile().deleteOnExit();
      return Files.write(made.resolve(NAME), content);
    } catch (IOException failure) {
      throw FileErrors.of("copy", NAME, failure);
    }
  }

  /** Returns a message that calls the copy by what it stands for. */
  public String withoutCopy(String message) {
    Path made = folder;
    return made == null ? message : message.replace(made + File.separator, "");
  }

  private void take(Path path, String role) {
    if (isDash(path) || path.toString().equals("/dev/stdin")) {
      if (taker != null) {
        throw Usage.wrong(
            NAME + " can be read only once, but is named for " + taker + " and for " + role);
      }
      taker = role;
    }
  }
}
