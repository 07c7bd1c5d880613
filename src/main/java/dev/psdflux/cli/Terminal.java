package dev.psdflux.cli;

import dev.psdflux.api.FitReport;
import dev.psdflux.cli.option.StandardInput;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Standard output for results, and standard error for all else. Both are UTF-8. */
final class Terminal {
  private static final int BAR_WIDTH = 24;
  private static final long REDRAW_NANOS = 100_000_000;
  private static final String ERASE_LINE = "\r\033[K";

  private final StandardInput in;
  private final OutputStream out;
  private final PrintStream err;
  private final boolean outIsScreen;
  private final boolean errIsScreen;
  private final List<Runnable> cleanUps = new ArrayList<>();
  private boolean barShown;
  private long nextRedraw = System.nanoTime();

  Terminal(OutputStream out, OutputStream err, boolean outIsScreen, boolean errIsScreen) {
    this(InputStream.nullInputStream(), out, err, outIsScreen, errIsScreen);
  }

  Terminal(
      InputStream in,
      OutputStream out,
      OutputStream err,
      boolean outIsScreen,
      boolean errIsScreen) {
    this.in = new StandardInput(in);
    this.out = out;
    this.err = new PrintStream(err, true, StandardCharsets.UTF_8);
    this.outIsScreen = outIsScreen;
    this.errIsScreen = errIsScreen;
  }

  static Terminal ofProcess() {
    // System.out would swallow a closed pipe and a full disk.
    return new Terminal(
        System.in,
        new FileOutputStream(FileDescriptor.out),
        System.err,
        isScreen(1),
        isScreen(2) && !"dumb".equals(System.getenv("TERM")));
  }

  /** Leaves something to be done when the command ends, well or badly. */
  void atEnd(Runnable cleanUp) {
    cleanUps.add(cleanUp);
  }

  void cleanUp() {
    cleanUps.forEach(Runnable::run);
    cleanUps.clear();
  }

  StandardInput in() {
    return in;
  }

  OutputStream out() {
    return out;
  }

  boolean outIsScreen() {
    return outIsScreen;
  }

  boolean errIsScreen() {
    return errIsScreen;
  }

  void result(String text) {
    endProgress();
    Destination.standard(this)
        .write(sink -> sink.write((in.withoutCopy(text) + "\n").getBytes(StandardCharsets.UTF_8)));
  }

  /** Prints a line. Text from a file cannot send commands to the terminal through it. */
  synchronized void note(String text) {
    endProgress();
    err.println(in.withoutCopy(text).replaceAll("[\\p{Cc}&&[^\n\t]]", "?"));
  }

  void warn(String text) {
    note("warning: " + text);
  }

  void warnOf(FitReport report, String prefix) {
    report.warnings().forEach(warning -> warn(prefix + warning));
    if (!report.converged() && report.warnings().isEmpty()) {
      warn(
          prefix
              + "the fit is rough, at Hellinger distance "
              + (float) report.hellinger()
              + "; fit again with hints or more evaluations");
    }
  }

  /** Returns whether a call of {@link #progress} would show now. */
  synchronized boolean progressDue() {
    return errIsScreen && System.nanoTime() - nextRedraw >= 0;
  }

  synchronized void progress(double fraction, String text) {
    int filled = (int) (BAR_WIDTH * Math.max(0, Math.min(1, fraction)));
    String bar = "[" + "#".repeat(filled) + ".".repeat(BAR_WIDTH - filled) + "] ";
    err.print(ERASE_LINE + bar + text);
    err.flush();
    barShown = true;
    nextRedraw = System.nanoTime() + REDRAW_NANOS;
  }

  synchronized void endProgress() {
    if (barShown) {
      err.print(ERASE_LINE);
      err.flush();
      barShown = false;
    }
  }

  // Java has no isatty. The launcher asks the shell; without it, Linux names the device.
  private static boolean isScreen(int descriptor) {
    String known = System.getProperty("psdflux.terminals");
    if (known != null) {
      return known.contains(Integer.toString(descriptor));
    }
    try {
      String device = Path.of("/dev/fd/" + descriptor).toRealPath().toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException noDevice) {
      return false;
    }
  }
}
