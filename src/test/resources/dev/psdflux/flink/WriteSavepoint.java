import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.flink.PsdFluxSource;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListSet;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;

/**
 * The recipe of savepoint-1: a job of two subtasks, stopped midway, and the indices it had emitted.
 * Its stream ends at the last index. The state holds nothing of the model, so any will do.
 *
 * <pre>
 * # In a checkout of 4c99bbf, with Flink 2.3.0:
 * mvn -Dquick -DskipTests package dependency:build-classpath -Dmdep.outputFile=cp
 * ./psdflux fit config/ring.yaml -o ring.psd
 * javac -proc:none -cp target/classes:$(cat cp) -d . WriteSavepoint.java
 * java -cp .:target/classes:$(cat cp) WriteSavepoint ring.psd savepoint-1
 * </pre>
 */
public final class WriteSavepoint {
  private static final long START = Long.MAX_VALUE - 3999;
  private static final ConcurrentSkipListSet<Long> EMITTED = new ConcurrentSkipListSet<>();

  public static void main(String[] arguments) throws Exception {
    FittedModel model = FittedModel.load(Path.of(arguments[0]));
    StreamExecutionEnvironment flink =
        StreamExecutionEnvironment.createLocalEnvironment(
            2, Configuration.fromMap(Map.of("rest.bind-address", "127.0.0.1")));
    flink
        .fromSource(
            PsdFluxSource.of(model, SampleOptions.ofSeed(9).withStart(START).withLimit(4000)),
            WatermarkStrategy.noWatermarks(),
            "psdflux")
        .map(
            record -> {
              Thread.sleep(100);
              return EMITTED.add(record.f0);
            })
        .sinkTo(new DiscardingSink<>());
    JobClient job = flink.executeAsync();
    while (EMITTED.headSet(START + 2000).size() < 3 || EMITTED.tailSet(START + 2000).size() < 3) {
      Thread.sleep(10);
    }
    String scratch = Files.createTempDirectory("savepoint").toUri().toString();
    String savepoint = job.stopWithSavepoint(false, scratch, SavepointFormatType.CANONICAL).get();
    Path folder = Files.createDirectories(Path.of(arguments[1]));
    Files.copy(Path.of(URI.create(savepoint)).resolve("_metadata"), folder.resolve("_metadata"));
    List<String> lines = EMITTED.stream().map(String::valueOf).toList();
    Files.write(folder.resolve("emitted.txt"), lines);
  }
}
