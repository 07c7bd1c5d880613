package dev.psdflux.cli;

import dev.psdflux.api.Input;
import dev.psdflux.formula.Names;
import dev.psdflux.io.text.Numerals;
import dev.psdflux.io.text.Values;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give a Stan program its data, and leave some of them as inputs. */
final class DataOption {
  private static final Pattern RANGE = Pattern.compile("([^=]*)=([^:]*):(.*)");

  @Option(
      names = "--data",
      paramLabel = "FILE",
      description = "The data of a Stan program, in Stan's JSON.")
  @Nullable Path file;

  @Option(
      names = "--input",
      paramLabel = "NAME=LOW:HIGH",
      description = "Makes a real of a Stan program's data an input with this range. Repeatable.")
  List<String> ranges = new ArrayList<>();

  boolean isGiven() {
    return file != null || !ranges.isEmpty();
  }

  List<Input> inputs() {
    Map<String, Input> inputs = new LinkedHashMap<>();
    for (String range : ranges) {
      Input input = parse(range);
      if (inputs.put(input.name(), input) != null) {
        throw Main.usage("--input names " + Values.shown(input.name()) + " twice");
      }
    }
    return List.copyOf(inputs.values());
  }

  private static Input parse(String range) {
    Matcher parts = RANGE.matcher(range);
    if (parts.matches() && Names.isValid(parts.group(1).strip())) {
      double low = Numerals.parse(parts.group(2));
      double high = Numerals.parse(parts.group(3));
      if (low < high && Double.isFinite(high - low)) {
        return new Input(parts.group(1).strip(), low, high);
      }
    }
    throw Main.usage(
        "--input needs a name and a finite range, lower end first, as in sigma=0.5:2, but got "
            + Values.shown(range));
  }
}
