package dev.psdflux.server.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.psdflux.api.ErrorCode;
import dev.psdflux.api.PsdFluxException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ModelCacheTest {
  private final ModelCache<Model> cache = new ModelCache<>(100, 1000);

  private static final class Model implements ModelCache.Resident {
    final String id;
    final long fixed;
    long tables;

    Model(String id, long fixed) {
      this.id = id;
      this.fixed = fixed;
    }

    @Override
    public String id() {
      return id;
    }

    @Override
    public long fixedBytes() {
      return fixed;
    }

    @Override
    public long cachedBytes() {
      return tables;
    }

    @Override
    public void release() {
      tables = 0;
    }
  }

  @Test
  void tablesGoBeforeModelsAndTheOldestFirst() {
    List<Model> models = List.of(new Model("a", 10), new Model("b", 10), new Model("c", 10));
    for (Model model : models) {
      cache.open(cache.add(model));
      model.tables = 30;
      cache.used(model);
    }
    assertThat(models).extracting(model -> model.tables).containsExactly(0L, 30L, 30L);
    assertThat(cache.models()).hasSize(3);
    assertThat(cache.bytes()).isEqualTo(90);
  }

  @Test
  void aModelStaysWhileItIsReadAndThenMakesRoom() {
    Model read = cache.open(cache.add(new Model("read", 30)));
    cache.add(new Model("idle", 20));
    cache.add(new Model("new", 20));
    assertThat(cache.models()).extracting(Model::id).containsExactly("new", "read");
    cache.remove("read");
    assertThatThrownBy(() -> cache.add(new Model("large", 30)))
        .hasMessageContaining("open streams fill");
    cache.close(read);
    cache.add(new Model("large", 30));
    assertThat(cache.bytes()).isEqualTo(50);
  }

  @Property(seed = "1", tries = 50)
  void theBoundHoldsWhateverClientsDo(@ForAll long seed) {
    Random random = new Random(seed);
    ModelCache<Model> small = new ModelCache<>(100, 1000);
    List<Model> read = new ArrayList<>();
    for (int step = 0; step < 200; step++) {
      String id = "m" + random.nextInt(12);
      switch (random.nextInt(4)) {
        case 0 -> small.remove(id);
        case 1 -> {
          if (!read.isEmpty()) {
            small.close(read.remove(random.nextInt(read.size())));
          }
        }
        default -> {
          try {
            Model model = small.open(small.add(new Model(id, 1 + random.nextInt(20))));
            read.add(model);
            model.tables = random.nextInt(50);
            small.used(model);
          } catch (PsdFluxException full) {
            assertThat(full.code()).isEqualTo(ErrorCode.BUSY);
          }
        }
      }
      long real =
          Stream.concat(read.stream(), small.models().stream())
              .distinct()
              .mapToLong(model -> model.fixed + model.tables)
              .sum();
      assertThat(small.bytes()).isEqualTo(real).isLessThanOrEqualTo(100);
    }
  }
}
