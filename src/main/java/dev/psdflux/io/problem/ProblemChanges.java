package dev.psdflux.io.problem;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.Input;
import dev.psdflux.api.PsdFluxException;
import dev.psdflux.formula.Names;
import dev.psdflux.io.document.DocumentNode.Field;
import dev.psdflux.io.document.DocumentNode.Scalar;
import dev.psdflux.io.document.Fields;
import dev.psdflux.io.text.FileErrors;
import java.io.IOException;
import java.nio.file.AccessMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the user puts in place of parts of a problem.
 *
 * @param data replaces the problem's table, or a Stan program's data
 * @param inputs join those of a Stan program, and replace any of the same name
 * @param lets formulas that replace entries of `let`
 */
public record ProblemChanges(@Nullable Path data, List<Input> inputs, Map<String, String> lets) {
  static final ProblemChanges NONE = new ProblemChanges(null, List.of(), Map.of());

  /** Returns a problem's keys, with `data` naming any new table. */
  Fields withData(Fields problem) {
    if (data == null) {
      return problem;
    }
    try {
      // Otherwise the fault would be laid at a line of the problem.
      data.getFileSystem().provider().checkAccess(data, AccessMode.READ);
      if (Files.isDirectory(data)) {
        throw new IOException("it is a folder");
      }
    } catch (IOException failure) {
      throw FileErrors.of("read", data.toString(), failure);
    }
    Map<String, Field> fields = new LinkedHashMap<>(problem.byKey());
    fields.put("data", new Field(new Scalar(0, "data"), new Scalar(0, data.toString())));
    return new Fields(problem.text(), fields);
  }

  /** Fails unless each new formula has an entry to replace. */
  void requireLets(String problem, Set<String> known) {
    for (String name : lets.keySet()) {
      if (!known.contains(name)) {
        throw new PsdFluxException(
            ErrorCode.BAD_REQUEST,
            "--set names "
                + Names.quoted(name)
                + ", but "
                + problem
                + " has no such entry under `let`"
                + Names.suggestion(name, known));
      }
    }
  }
}
