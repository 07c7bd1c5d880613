package example;

import dev.psdflux.FittedModel;
import dev.psdflux.api.SampleOptions;
import dev.psdflux.flink.PsdFluxSource;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.functions.RichMapFunction;
import org.apache.flink.api.common.serialization.SimpleStringEncoder;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.connector.file.sink.FileSink;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.filesystem.rollingpolicies.OnCheckpointRollingPolicy;
import org.jspecify.annotations.NullMarked;

/** Writes a stream through Flink's exactly-once file sink. Arguments: MODEL SEED COUNT FOLDER. */
@NullMarked
public final class SamplesToFiles {
  private SamplesToFiles() {}

  public static void main(String[] arguments) throws Exception {
    FittedModel model = FittedModel.load(Path.of(arguments[0]));
    SampleOptions options =
        SampleOptions.ofSeed(Long.parseLong(arguments[1])).withLimit(Long.parseLong(arguments[2]));
    StreamExecutionEnvironment flink = StreamExecutionEnvironment.getExecutionEnvironment();
    flink
        .fromSource(PsdFluxSource.of(model, options), WatermarkStrategy.noWatermarks(), "psdflux")
        .map(new SlowLine())
        .sinkTo(
            FileSink.forRowFormat(
                    new org.apache.flink.core.fs.Path(Path.of(arguments[3]).toUri()),
                    new SimpleStringEncoder<String>())
                .withRollingPolicy(OnCheckpointRollingPolicy.build())
                .build());
    flink.execute("samples to files");
  }

  /** Gives "index,attempt,values", slowly enough that the job can be caught midway. */
  private static final class SlowLine extends RichMapFunction<Tuple2<Long, double[]>, String> {
    private static final long serialVersionUID = 1L;

    @Override
    public String map(Tuple2<Long, double[]> record) throws InterruptedException {
      if (record.f0 % 10 == 0) {
        Thread.sleep(1);
      }
      String prefix = record.f0 + "," + getRuntimeContext().getTaskInfo().getAttemptNumber() + ",";
      return Arrays.stream(record.f1)
          .mapToObj(Double::toString)
          .collect(Collectors.joining(",", prefix, ""));
    }
  }
}
