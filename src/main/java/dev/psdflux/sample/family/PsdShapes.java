package dev.psdflux.sample.family;

import dev.psdflux.family.PsdShape;
import dev.psdflux.sample.engine.MixtureSampler;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The samplers of a family's PSD shapes, which its threads share. They are built on first use. */
public final class PsdShapes {
  private final Map<PsdShape, MixtureSampler> samplers = new ConcurrentHashMap<>();

  MixtureSampler of(PsdShape shape) {
    return samplers.computeIfAbsent(shape, first -> new MixtureSampler(first.fitted().mixture()));
  }

  /** Returns about how much memory their tables take. */
  public long tableBytes() {
    return samplers.values().stream().mapToLong(MixtureSampler::tableBytes).sum();
  }

  public void dropTables() {
    samplers.values().forEach(MixtureSampler::dropTables);
  }
}
