package dev.psdflux.io.document;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.formula.Names;
import dev.psdflux.io.text.ProblemLimits;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Parse;
import org.snakeyaml.engine.v2.common.Anchor;
import org.snakeyaml.engine.v2.events.AliasEvent;
import org.snakeyaml.engine.v2.events.CollectionEndEvent;
import org.snakeyaml.engine.v2.events.CollectionStartEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.events.MappingStartEvent;
import org.snakeyaml.engine.v2.events.ScalarEvent;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;

/** Reads a YAML document. An alias shares its anchor's entry, so aliases cannot multiply it. */
public final class YamlDocument {
  // The scanner is slow on very long scalars, and large data belong in a table or in JSON.
  private static final int LONGEST = 16 << 20;

  private final ProblemText text;
  private final DocumentBuilder builder;
  private final Map<Anchor, DocumentNode> anchors = new HashMap<>();
  private final Deque<Optional<Anchor>> openAnchors = new ArrayDeque<>();
  private final int codePoints;
  private int lastCodePoint;
  private int lastOffset;

  private YamlDocument(ProblemText text, ProblemLimits limits) {
    this.text = text;
    codePoints = Names.length(text.text());
    builder = new DocumentBuilder(text, limits);
  }

  public static DocumentNode read(ProblemText text, ProblemLimits limits) {
    if (Names.length(text.text()) > LONGEST) {
      throw text.fault(
          ErrorCode.TOO_LARGE,
          0,
          "YAML is limited to " + LONGEST + " characters; put the data in a file, or use JSON");
    }
    YamlDocument reader = new YamlDocument(text, limits);
    // One buffer for the whole text, since the scanner copies it at each refill.
    LoadSettings settings =
        LoadSettings.builder()
            .setCodePointLimit(2 * LONGEST)
            .setBufferSize(text.text().length() + 16)
            .build();
    try {
      new Parse(settings).parseString(withoutInnerTabs(text.text())).forEach(reader::accept);
    } catch (MarkedYamlEngineException fault) {
      throw text.fault(
          ErrorCode.BAD_PROBLEM,
          reader.offset(fault.getProblemMark()),
          "this is not valid YAML: " + explain(fault));
    } catch (ReaderException fault) {
      throw text.fault(
          ErrorCode.BAD_PROBLEM,
          reader.offset(fault.getPosition()),
          "this is not a text file: it holds a control character");
    } catch (YamlEngineException | IllegalArgumentException fault) {
      throw text.fault(ErrorCode.BAD_PROBLEM, 0, "this is not valid YAML");
    }
    return reader.builder.root();
  }

  // The scanner refuses tabs. Those that indent nothing cannot be ambiguous, so they become spaces.
  private static String withoutInnerTabs(String text) {
    char[] letters = text.toCharArray();
    int indentFrom = 0;
    for (int at = 0; at <= letters.length; at++) {
      char letter = at < letters.length ? letters[at] : '\n';
      for (int blank = indentFrom;
          indentFrom >= 0 && (letter == '\n' || letter == '#') && blank < at;
          blank++) {
        letters[blank] = ' ';
      }
      if (letter == '\t' && indentFrom < 0) {
        letters[at] = ' ';
      }
      indentFrom = letter == '\n' ? at + 1 : letter == ' ' || letter == '\t' ? indentFrom : -1;
    }
    return new String(letters);
  }

  private static String explain(MarkedYamlEngineException fault) {
    String problem = String.valueOf(fault.getProblem()).replaceAll("\\p{Cc}", " ");
    if (problem.contains("(TAB)")) {
      return "indent with spaces, not tabs";
    }
    return problem
        + (problem.contains("cannot start any token")
            ? "; put this value in quotes"
            : "; check the indents, colons and brackets");
  }

  private void accept(Event event) {
    int offset = offset(event.getStartMark());
    if (event instanceof CollectionStartEvent start) {
      openAnchors.push(start.getAnchor());
      builder.begin(offset, event instanceof MappingStartEvent);
    } else if (event instanceof CollectionEndEvent) {
      DocumentNode entry = builder.end();
      openAnchors.pop().ifPresent(anchor -> anchors.put(anchor, entry));
    } else if (event instanceof ScalarEvent scalar) {
      DocumentNode entry = new DocumentNode.Scalar(offset, scalar.getValue());
      if (scalar.getTag().filter(tag -> tag.startsWith("!")).isPresent()) {
        throw text.fault(entry, "YAML reads ! as a tag, and would drop it; in a formula write not");
      }
      scalar.getAnchor().ifPresent(anchor -> anchors.put(anchor, entry));
      builder.add(entry);
    } else if (event instanceof AliasEvent alias) {
      DocumentNode entry = anchors.get(alias.getAlias());
      if (entry == null) {
        throw text.fault(ErrorCode.BAD_PROBLEM, offset, "this alias has no anchor before it");
      }
      builder.add(entry);
    }
  }

  private int offset(Optional<Mark> mark) {
    return offset(mark.map(Mark::getIndex).orElse(0));
  }

  // The scanner counts code points. Marks come nearly in order, so each is found from the last.
  private int offset(int codePoint) {
    int wanted = Math.min(codePoint, codePoints);
    lastOffset = text.text().offsetByCodePoints(lastOffset, wanted - lastCodePoint);
    lastCodePoint = wanted;
    return lastOffset;
  }
}
