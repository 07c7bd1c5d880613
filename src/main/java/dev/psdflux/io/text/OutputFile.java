package dev.psdflux.io.text;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A file that is written as a draft and takes its place on {@link #commit}, so that a failure
 * leaves the old one whole. Links are followed. Pipes and devices are written directly.
 */
public final class OutputFile implements Closeable {
  private static final int MAX_LINKS = 40;

  /** How a draft takes the target's place. */
  private enum Placement {
    RENAME,
    RENAME_OR_COPY,
    COPY
  }

  private final Path target;
  private final Placement placement;
  private FileChannel channel;
  private @Nullable Path draft;
  private boolean discarded;

  private OutputFile(Path target, FileChannel channel, @Nullable Path draft, Placement placement) {
    this.target = target;
    this.channel = channel;
    this.draft = draft;
    this.placement = placement;
  }

  /**
   * Opens a file that is always replaced in one step, by a rename. It keeps the old one's owner and
   * attributes where this user may set them, but other hard links keep the old content.
   */
  public static OutputFile open(Path path) throws IOException {
    return open(path, true);
  }

  /**
   * Opens a file that keeps its owner, attributes and hard links. Where a rename would lose them,
   * or is not allowed, the finished draft is copied into the old file.
   */
  public static OutputFile overwrite(Path path) throws IOException {
    return open(path, false);
  }

  private static OutputFile open(Path path, boolean atomic) throws IOException {
    Path target = followLinks(path);
    boolean exists = Files.exists(target);
    if (isDescriptor(target) || (exists && !Files.isRegularFile(target))) {
      FileChannel direct = FileChannel.open(target, StandardOpenOption.APPEND);
      return new OutputFile(target, direct, null, Placement.COPY);
    }
    if (exists && !Files.isWritable(target)) {
      throw new AccessDeniedException(target.toString());
    }
    boolean mayCopy = exists && !atomic;
    Draft draft = exists && (atomic || !hasOtherNames(target)) ? Draft.twinOf(target) : null;
    Placement placement = mayCopy ? Placement.RENAME_OR_COPY : Placement.RENAME;
    if (draft == null) {
      draft = mayCopy ? Draft.scratch(target) : Draft.beside(target);
      placement = mayCopy ? Placement.COPY : Placement.RENAME;
    }
    return new OutputFile(target, draft.channel(), draft.path(), placement);
  }

  /** Returns whether the path is a name for this process's standard output. */
  public static boolean isStandardOutput(Path path) throws IOException {
    Path target = followLinks(path);
    return isDescriptor(target) && target.endsWith("1");
  }

  /** Returns an unbuffered stream, which {@link #close} closes. */
  public OutputStream stream() {
    // A commit may change the channel.
    return new OutputStream() {
      @Override
      public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        ByteBuffer rest = ByteBuffer.wrap(bytes, offset, length);
        while (rest.hasRemaining()) {
          channel.write(rest);
        }
      }
    };
  }

  /**
   * Puts the file in its place. Later writes go on there.
   *
   * @param durable whether to wait until the bytes and the name would survive a power cut
   */
  public synchronized void commit(boolean durable) throws IOException {
    if (discarded) {
      throw new InterruptedIOException("interrupted");
    }
    if (draft == null) {
      return;
    }
    if (durable) {
      channel.force(true);
    }
    if (placement == Placement.COPY || !rename(draft)) {
      copyIn(draft, durable);
      return;
    }
    draft = null;
    Path directory = Objects.requireNonNull(target.getParent());
    // Only POSIX systems can open a directory, and only a readable one.
    if (durable && Draft.isUnix(directory) && Files.isReadable(directory)) {
      try (FileChannel names = FileChannel.open(directory)) {
        names.force(true);
      }
    }
  }

  /**
   * Removes what was written, unless it was committed. Any thread may call this, and it waits for a
   * commit that has begun.
   */
  public synchronized void discard() throws IOException {
    if (draft != null) {
      discarded = true;
      Files.deleteIfExists(draft);
    }
  }

  @Override
  public void close() throws IOException {
    try {
      channel.close();
    } finally {
      discard();
    }
  }

  private boolean rename(Path from) throws IOException {
    try {
      Files.move(from, target, StandardCopyOption.ATOMIC_MOVE);
      return true;
    } catch (FileSystemException refused) {
      // A file that is mounted into a container can be written, but not replaced.
      if (placement == Placement.RENAME_OR_COPY && Files.isRegularFile(target)) {
        return false;
      }
      throw refused;
    }
  }

  private void copyIn(Path from, boolean durable) throws IOException {
    try (FileChannel source = channel) {
      channel = FileChannel.open(target, StandardOpenOption.WRITE);
      long size = source.size();
      long overlap = Math.min(channel.size(), size);
      // The file grows first, so that a full disk shows while the old content is still whole.
      try {
        transfer(source, overlap, size);
      } catch (IOException e) {
        channel.truncate(overlap);
        throw e;
      }
      draft = null; // from here on it is the only whole copy, and must outlive a failure
      try {
        transfer(source, 0, overlap);
        channel.truncate(size).position(size);
        if (durable) {
          channel.force(true);
        }
      } catch (IOException e) {
        throw new IOException(e.getMessage() + "; the new content is kept in " + from, e);
      }
    }
    Files.delete(from);
  }

  private void transfer(FileChannel source, long from, long to) throws IOException {
    channel.position(from);
    for (long at = from; at < to; ) {
      long moved = source.transferTo(at, to - at, channel);
      if (moved == 0) {
        throw new EOFException("its temporary file was cut short");
      }
      at += moved;
    }
  }

  private static boolean hasOtherNames(Path file) throws IOException {
    return Draft.isUnix(file) && (int) Files.getAttribute(file, "unix:nlink") > 1;
  }

  // It stops at a descriptor: /dev/stdout may lead to a file that the shell has open.
  private static Path followLinks(Path path) throws IOException {
    Path current = path.toAbsolutePath();
    for (int links = 0; links < MAX_LINKS; links++) {
      Path directory = current.getParent();
      if (directory == null) {
        return current;
      }
      current = directory.toRealPath().resolve(current.getFileName());
      if (isDescriptor(current) || !Files.isSymbolicLink(current)) {
        return current;
      }
      current = current.resolveSibling(Files.readSymbolicLink(current));
    }
    throw new FileSystemException(path.toString(), null, "too many levels of symbolic links");
  }

  private static boolean isDescriptor(Path path) {
    return path.toString().matches("/(dev|proc/\\d+(/task/\\d+)?)/fd/\\d+");
  }
}
