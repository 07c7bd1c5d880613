package dev.psdflux.cli;

import dev.psdflux.io.text.FileErrors;
import dev.psdflux.io.text.OutputFile;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Where a command's result goes. It is opened before the work starts, so a wrong path fails at
 * once, and an existing file stays whole until {@link #commit}.
 */
final class Destination implements AutoCloseable {
  /** Produces the bytes. */
  interface Writer {
    void writeTo(OutputStream sink) throws IOException;
  }

  private final String name;
  private final OutputStream stream;
  private final @Nullable OutputFile file;

  private Destination(String name, OutputStream stream, @Nullable OutputFile file) {
    this.name = name;
    this.stream = stream;
    this.file = file;
  }

  static Destination standard(Terminal terminal) {
    return new Destination("standard output", terminal.out(), null);
  }

  static Destination open(@Nullable Path path, List<Path> inputs, Terminal terminal) {
    try {
      if (path == null || path.toString().equals("-") || OutputFile.isStandardOutput(path)) {
        return standard(terminal);
      }
      for (Path input : inputs) {
        if (Files.isRegularFile(path) && Files.isSameFile(path, input)) {
          throw Main.usage("-o " + path + " would overwrite an input; choose another name");
        }
      }
      OutputFile file = openUntilInterrupt(path);
      return new Destination(path.toString(), file.stream(), file);
    } catch (IOException e) {
      throw FileErrors.of("write", String.valueOf(path), e);
    }
  }

  boolean isStandard() {
    return file == null;
  }

  /** Runs a writer to its end, or until the reader of a pipe leaves, which is no failure. */
  void write(Writer writer) {
    try {
      writer.writeTo(stream);
    } catch (IOException e) {
      if (!isClosedPipe(e)) {
        throw FileErrors.of("write", name, e);
      }
    }
  }

  /** Writes the whole content, and puts it in place for good. */
  void replace(byte[] content) {
    write(
        sink -> {
          sink.write(content);
          commit(true);
        });
  }

  void commit(boolean durable) throws IOException {
    if (file != null) {
      file.commit(durable);
    }
  }

  @Override
  public void close() {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      throw FileErrors.of("write", name, e);
    }
  }

  private static OutputFile openUntilInterrupt(Path path) throws IOException {
    CompletableFuture<Optional<OutputFile>> opened = new CompletableFuture<>();
    // The hook comes first, since the draft of a large file takes a while to make. A pipe has no
    // draft, and opening it may block for ever.
    if (Files.isRegularFile(path) || !Files.exists(path)) {
      Runtime.getRuntime()
          .addShutdownHook(new Thread(() -> opened.join().ifPresent(file -> discard(file, path))));
    }
    try {
      OutputFile file = OutputFile.overwrite(path);
      opened.complete(Optional.of(file));
      return file;
    } finally {
      opened.complete(Optional.empty());
    }
  }

  private static void discard(OutputFile file, Path path) {
    try {
      file.discard();
    } catch (IOException e) {
      System.err.println("warning: a partial file is left beside " + path);
    }
  }

  // Java tells of a closed pipe only in the system's language, so break one to learn the words.
  private static boolean isClosedPipe(IOException failure) {
    try {
      Pipe pipe = Pipe.open();
      pipe.source().close();
      try (Pipe.SinkChannel sink = pipe.sink()) {
        sink.write(ByteBuffer.allocate(1));
      }
      return false;
    } catch (IOException closed) {
      return Objects.equals(closed.getMessage(), failure.getMessage());
    }
  }
}
