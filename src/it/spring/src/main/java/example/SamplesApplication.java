package example;

import dev.psdflux.FittedModel;
import dev.psdflux.PsdFlux;
import dev.psdflux.Target;
import dev.psdflux.api.Box;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Fits on the first request, then streams samples as fast as each client reads them. */
@SpringBootApplication
@RestController
public class SamplesApplication {
  private final Mono<FittedModel> model =
      PsdFlux.fit(
              Target.ofLogDensity(
                  x -> -Math.pow(Math.hypot(x[0], x[1]) - 2, 2) / 0.08, Box.cube(2, -4, 4)))
          .cache();

  /** Starts the server. */
  public static void main(String[] arguments) {
    SpringApplication.run(SamplesApplication.class, arguments);
  }

  @GetMapping(path = "/samples", produces = MediaType.APPLICATION_NDJSON_VALUE)
  Flux<double[]> samples(@RequestParam long seed) {
    return model.flatMapMany(fitted -> fitted.samples(seed));
  }
}
