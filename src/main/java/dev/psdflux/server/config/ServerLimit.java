package dev.psdflux.server.config;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.psdflux.api.Box;
import dev.psdflux.io.text.ProblemLimits;
import java.lang.management.ManagementFactory;

/**
 * What a server limits, with the default and the largest value. config/server.yaml explains each.
 */
public enum ServerLimit {
  CONNECTIONS("connections", Math.min(Math.max(2048, heap() / (20 << 10)), files()), 1_000_000),
  ACTIVE_STREAMS("activeStreams", Math.max(16, heap() / (1 << 20)), 1_000_000),
  CONCURRENT_FITS("concurrentFits", Math.max(2, Math.min(8, heap() / (256 << 20))), 1024),
  FIT_SECONDS("fitSeconds", 300, 1_000_000),
  MESSAGE_BYTES("messageBytes", 4 << 20, ProblemLimits.DEFAULT.textLength()),
  FORMULA_LENGTH("formulaLength", 20_000, ProblemLimits.DEFAULT.formulaLength()),
  FORMULA_DEPTH("formulaDepth", 64, ProblemLimits.DEFAULT.formulaDepth()),
  DATA_ROWS("dataRows", 100_000, ProblemLimits.DEFAULT.dataRows()),
  DATA_CELLS("dataCells", 1_000_000, ProblemLimits.DEFAULT.dataCells()),
  PROGRAM_OPERATIONS(
      "programOperations",
      Math.min(heap() / 1000, ProblemLimits.DEFAULT.programNodes()),
      ProblemLimits.DEFAULT.programNodes()),
  DIMENSION("dimension", (int) Math.min(Box.MAX_VARIABLES, heap() >> 19), Box.MAX_VARIABLES),
  CENTERS("centers", 1000, 65_536),
  DESIGN_POINTS("designPoints", 200_000, Integer.MAX_VALUE),
  CACHED_MODELS("cachedModels", 16, 100_000),
  CACHE_BYTES("cacheBytes", heap() / 4, Long.MAX_VALUE),
  STORE_BYTES("storeBytes", 1L << 30, Long.MAX_VALUE),
  PING_SECONDS("pingSeconds", 20, 20),
  SILENCE_SECONDS("silenceSeconds", 120, 1_000_000);

  final long usual;
  final long most;
  private final String key;

  ServerLimit(String key, long usual, long most) {
    this.key = key;
    this.usual = usual;
    this.most = most;
  }

  /** Returns the name in the configuration file. */
  public String key() {
    return key;
  }

  // A server with no descriptors left could neither refuse a client nor write to its store.
  private static long files() {
    return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system
        ? Math.max(system.getMaxFileDescriptorCount() / 2, system.getMaxFileDescriptorCount() - 512)
        : Long.MAX_VALUE;
  }

  private static long heap() {
    return Runtime.getRuntime().maxMemory();
  }
}
