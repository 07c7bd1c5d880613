package dev.psdflux.io.text;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** An empty temporary file, open for the new content of a target. */
record Draft(Path path, FileChannel channel) {
  private static final String PREFIX = ".psdflux-";
  private static final String SUFFIX = ".tmp";
  private static final String ACCESS = "unix:uid,gid,mode";

  /** Returns a draft beside the target, with its permissions if it exists. */
  static Draft beside(Path target) throws IOException {
    Path path = freshSibling(target);
    Draft draft = new Draft(path, FileChannel.open(path, READ, WRITE, CREATE_NEW));
    try {
      if (isUnix(target) && Files.exists(target)) {
        Files.setPosixFilePermissions(path, Files.getPosixFilePermissions(target));
      }
    } catch (IOException e) {
      // Some mounts have fixed permissions, and the draft has those already.
      System.getLogger("dev.psdflux").log(System.Logger.Level.DEBUG, "permissions not copied", e);
    }
    return draft;
  }

  /** Returns a draft that only this user can read, in the target's folder if that is writable. */
  static Draft scratch(Path target) throws IOException {
    Path folder = target.resolveSibling(".");
    Path path =
        Files.isWritable(folder)
            ? Files.createTempFile(folder, PREFIX, SUFFIX).normalize()
            : Files.createTempFile(PREFIX, SUFFIX);
    return new Draft(path, FileChannel.open(path, READ, WRITE));
  }

  /**
   * Returns a draft beside an existing file with its owner, group, mode, ACL and extended
   * attributes, or null if this user cannot make one.
   */
  static @Nullable Draft twinOf(Path target) {
    try {
      return isUnix(target) ? emptiedCopy(target) : null;
    } catch (IOException e) {
      System.getLogger("dev.psdflux").log(System.Logger.Level.DEBUG, "attributes not copied", e);
      return null;
    }
  }

  static boolean isUnix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("unix");
  }

  // Java reaches a POSIX ACL only by copying the whole file. A private folder hides the copy until
  // it has its attributes.
  private static @Nullable Draft emptiedCopy(Path target) throws IOException {
    Path folder = Files.createTempDirectory(target.resolveSibling("."), PREFIX);
    Path copy = folder.resolve("copy");
    try {
      Files.copy(target, copy, StandardCopyOption.COPY_ATTRIBUTES);
      if (!Files.readAttributes(copy, ACCESS).equals(Files.readAttributes(target, ACCESS))) {
        return null;
      }
      Files.setLastModifiedTime(copy, FileTime.from(Instant.now()));
      FileChannel channel = FileChannel.open(copy, READ, WRITE, TRUNCATE_EXISTING);
      try {
        return new Draft(Files.move(copy, freshSibling(target)), channel);
      } catch (IOException e) {
        channel.close();
        throw e;
      }
    } finally {
      Files.deleteIfExists(copy);
      Files.delete(folder);
    }
  }

  private static Path freshSibling(Path target) {
    String unique = Long.toHexString(ThreadLocalRandom.current().nextLong());
    return target.resolveSibling(PREFIX + unique + SUFFIX);
  }
}
