package dev.psdflux.server;

import static dev.psdflux.server.Servers.get;
import static dev.psdflux.server.Servers.metric;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.psdflux.io.modelfile.ModelFile;
import java.io.File;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.chromium.ChromiumNetworkConditions;
import org.openqa.selenium.interactions.Actions;

/**
 * Drives the page by keyboard in headless Chromium. Outside CI it is skipped if that is missing.
 */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PlaygroundTest {
  @TempDir Path folder;
  private ChromeDriver browser;

  @BeforeEach
  void openBrowser() {
    Optional<File> driver = onPath("chromedriver");
    assumeTrue(
        driver.isPresent() || System.getenv("CI") != null, "chromedriver is not on the PATH");
    ChromeOptions options = new ChromeOptions();
    onPath("chromium").ifPresent(options::setBinary);
    options.addArguments(
        "--headless",
        "--window-size=1280,1100",
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(driver.orElseThrow()).build(),
            options);
  }

  @AfterEach
  void closeBrowser() {
    if (browser != null) {
      browser.quit();
    }
  }

  @Test
  void anExampleIsFittedPlottedPausedAndDownloaded() throws Exception {
    try (StreamServer server = Servers.start(folder, "")) {
      browser.get(server.url());
      awaitPlot("of x, y");
      assertThat(text()).contains("radius");
      browser.findElement(By.partialLinkText("Regression")).sendKeys(Keys.ENTER);
      awaitPlot("of rest, stretch, noise");
      assertThat(text()).contains("load: [0.25");
      assertThat(part("verdict").getText()).isEqualTo("converged");
      assertThat(inkedShare()).isBetween(0.05, 0.6);
      part("pause").sendKeys(Keys.SPACE);
      assertThat(part("status").getText()).isEqualTo("Paused");
      double paused = -1;
      for (; paused != metric(server.url(), "psdflux_samples_total"); Thread.sleep(500)) {
        paused = metric(server.url(), "psdflux_samples_total");
      }
      assertThat(get(part("save-samples").getDomProperty("href")).text())
          .startsWith("rest,stretch,noise\n");
      assertThat(
              ModelFile.decode(get(part("save-model").getDomProperty("href")).body())
                  .report()
                  .converged())
          .isTrue();
      String before = part("rate").getText();
      press(Keys.SPACE);
      await(() -> !part("rate").getText().startsWith(before));
      assertThat(
              browser.executeScript(
                  "return performance.getEntriesByType('resource').every(r => r.name.startsWith(location.origin))"))
          .isEqualTo(true);
    }
  }

  @Test
  void anErrorIsShownAtItsPlaceAndAsTextBehindAToken() throws Exception {
    try (StreamServer server = Servers.start(folder, "token: open-sesame")) {
      browser.get(server.url());
      await(
          () -> part("token").isDisplayed() && !part("problem").getDomProperty("value").isEmpty());
      part("token").sendKeys("open-sesame");
      part("problem").clear();
      part("problem")
          .sendKeys(
              "variables:\n  sigma: [0, inf]\nlogDensity: -sigam # <b>bold</b>",
              Keys.chord(Keys.CONTROL, Keys.ENTER));
      await(() -> part("error").isDisplayed());
      assertThat(part("error").getText()).contains("did you mean 'sigma'?", "<b>bold</b>");
      assertThat(selection()).isEqualTo("sigam");
    }
  }

  @Test
  void aStanProgramIsSampledAndItsErrorIsPointedAt() throws Exception {
    try (StreamServer server = Servers.start(folder, "")) {
      browser.get(server.url() + "/#example=germination.stan");
      awaitPlot("chance_at_18, next_tray");
      String example = text();
      assertThat(part("left-out").isDisplayed()).isFalse();

      run("# a note\n" + example.replace("viable ~", "viabel ~"), "error");
      assertThat(part("error").getText()).contains("did you mean 'viable'?");
      assertThat(selection()).isEqualTo("viabel");
      assertNoResults();

      run(
          """
          parameters { real p; }
          model { p ~ std_normal(); }
          generated quantities {
            real unset; real same = 1; real root = sqrt(p);
            array[600] real noisy = normal_rng(rep_vector(p, 600), 1);
          }
          """,
          "left-out");
      assertThat(part("plot").getDomAttribute("aria-label")).contains("of p, root, noisy.1,");
      assertThat(part("left-out").getText()).contains("first 6", "of 604");
      assertThat(inkedShare()).isBetween(0.05, 0.6);
    }
  }

  @Test
  void thePictureFollowsASliderEvenWhenPaused() throws Exception {
    try (StreamServer server = Servers.start(folder, "")) {
      browser.get(linkTo(server, Servers.FAMILY.replace("/2", "*8")));
      awaitPlot("given m = 0");
      assertThat(part("sliders").getText()).isEqualToIgnoringWhitespace("m 0");
      assertThat(part("figures").getText()).contains("at worst").doesNotContain("Log integral");
      part("input-0").sendKeys(Keys.END);
      await(() -> part("plot").getDomAttribute("aria-label").endsWith("given m = 1"));
      double high = inkCentre();
      part("pause").click();
      part("input-0").sendKeys(Keys.HOME, Keys.ARROW_RIGHT);
      await(() -> part("plot").getDomAttribute("aria-label").endsWith("given m = -0.99"));
      assertThat(inkCentre()).isLessThan(high - 0.2);
      String saved = get(part("save-samples").getDomProperty("href")).text();
      // The standard error is at most 0.25 / sqrt(500), so this is 9 of them.
      assertThat(saved.lines().skip(1).mapToDouble(Double::parseDouble).average().orElseThrow())
          .isBetween(-1.09, -0.89);
      browser.navigate().refresh();
      awaitPlot("given m = -0.99");
    }
  }

  @Test
  void aPhoneKeepsAndSharesItsTextAndStreamsAServedModel() throws Exception {
    String problem = "variables: {u: [0, 1]}\nlogDensity: -u # <img src=x> & σ + 100%";
    browser.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", 360, "height", 740, "deviceScaleFactor", 1, "mobile", true));
    try (StreamServer server = Servers.start(folder, "")) {
      browser.get(linkTo(server, problem));
      awaitPlot("of u");
      assertThat(text()).isEqualTo(problem);
      assertThat(browser.executeScript("return document.documentElement.scrollWidth"))
          .isEqualTo(360L);
      assertThat(part("plot").getRect().getWidth()).isGreaterThan(300);

      part("problem").sendKeys("!");
      assertNoResults();
      browser.navigate().refresh();
      awaitPlot("of u");
      assertThat(text()).isEqualTo(problem + "!");
      part("share").click();
      String link = String.valueOf(browser.getCurrentUrl());
      assertThat(URLDecoder.decode(link, StandardCharsets.UTF_8)).endsWith("=" + problem + "!");

      part("served").findElement(By.cssSelector("[value=m]")).click();
      await(() -> part("save-samples").isDisplayed());
      assertThat(part("save-samples").getDomProperty("href")).contains("/v1/models/m/samples?");
      assertThat(part("problem").isDisplayed()).isFalse();
      browser.navigate().back();
      awaitPlot("of u");

      browser.get(server.url() + "/#model=%3Cimg%20src=x%3E");
      await(() -> part("error").isDisplayed());
      assertThat(part("served-name").getText()).isEqualTo("<img src=x>");
      assertThat(browser.findElements(By.cssSelector("main img"))).isEmpty();
      assertNoResults();
    }
  }

  @Test
  void anEditOutlastsASlowReloadAndStaysWithItsStepInTheHistory() throws Exception {
    String problem = "variables: {u: [0, 1]}\nlogDensity: -u";
    String editAndReload =
        """
        arguments[0].value += '*2';
        arguments[0].dispatchEvent(new Event('input'));
        location.reload();
        """;
    try (StreamServer server = Servers.start(folder, "")) {
      browser.get(linkTo(server, problem));
      awaitPlot("of u");
      // The address then changes while the browser is still fetching the old one.
      ChromiumNetworkConditions slow = new ChromiumNetworkConditions();
      slow.setLatency(Duration.ofMillis(700));
      browser.setNetworkConditions(slow);
      browser.executeScript(editAndReload, part("problem"));
      browser.deleteNetworkConditions();
      awaitPlot("of u");
      assertThat(text()).isEqualTo(problem + "*2");

      await(() -> String.valueOf(browser.getCurrentUrl()).endsWith("2"));
      browser.get(linkTo(server, problem));
      await(() -> text().equals(problem));
      browser.navigate().refresh();
      awaitPlot("of u");
      assertThat(text()).isEqualTo(problem);
      browser.navigate().back();
      await(() -> text().equals(problem + "*2"));
    }
  }

  @Test
  void aPageOfAListedOriginCanFetch() throws Exception {
    String script =
        """
        const [url, done] = arguments;
        const headers = {Authorization: 'Bearer open-sesame', 'Content-Type': 'application/yaml'};
        const read = async (path, init, name) => {
          const answer = await fetch(url + '/v1/models' + path, {headers, ...init});
          return answer.status + ' ' + (name ? answer.headers.get(name) : (await answer.json()).code);
        };
        Promise.all([
          read('/m/samples?n=1&seed=7', {}, 'Psdflux-Seed'),
          read('/m/file', {}, 'Content-Disposition'),
          read('', {method: 'POST', body: 'a: 1'}),
          read('/none', {method: 'DELETE'}),
          read('', {headers: {}}),
        ]).then(all => done(all.join(', ')), failure => done(failure.name));
        """;
    try (StreamServer page = Servers.start(folder, "");
        StreamServer listing =
            Servers.start(folder, "token: open-sesame\norigins: ['" + page.url() + "']");
        StreamServer other = Servers.start(folder, "")) {
      // Any document gives the origin, and this one has no policy that forbids the fetch.
      browser.get(page.url() + "/healthz");
      assertThat(browser.executeAsyncScript(script, listing.url()))
          .isEqualTo(
              "200 7, 200 attachment; filename=\"m.psd\", 400 bad-problem, 404 unknown-model, 401 unauthorized");
      assertThat(browser.executeAsyncScript(script, other.url())).isEqualTo("TypeError");
    }
  }

  private static String linkTo(StreamServer server, String problem) {
    return server.url() + "/#problem=" + URLEncoder.encode(problem, StandardCharsets.UTF_8);
  }

  private String text() {
    return String.valueOf(part("problem").getDomProperty("value"));
  }

  // Fails before the test's timeout, which would tell neither the line nor the page's state.
  private void await(BooleanSupplier condition) throws InterruptedException {
    Instant end = Instant.now().plusSeconds(90);
    Servers.await(() -> condition.getAsBoolean() || Instant.now().isAfter(end));
    if (Instant.now().isAfter(end)) {
      fail(
          "still waiting, with status '%s', plot '%s' and error '%s'",
          part("status").getText(),
          part("plot").getDomAttribute("aria-label"),
          part("error").getText());
    }
  }

  private void awaitPlot(String ending) throws InterruptedException {
    await(
        () ->
            part("plot").isDisplayed()
                && String.valueOf(part("plot").getDomAttribute("aria-label")).endsWith(ending));
  }

  private void assertNoResults() {
    assertThat(List.of("plot", "report", "save-samples", "save-model", "rate", "pause"))
        .noneMatch(id -> part(id).isDisplayed());
  }

  private void run(String problem, String awaited) throws InterruptedException {
    browser.executeScript("arguments[0].value = arguments[1]", part("problem"), problem);
    part("run").click();
    await(() -> part(awaited).isDisplayed());
  }

  private double inkedShare() {
    String script =
        "const c = arguments[0]; return c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter((v, i) => i % 4 == 3 && v > 100).length / c.width ** 2";
    return ((Number) browser.executeScript(script, part("plot"))).doubleValue();
  }

  /** Returns where the ink lies on average, from 0 at the left to 1 at the right. */
  private double inkCentre() {
    String script =
        """
        const c = arguments[0]; let sum = 0, count = 0;
        c.getContext('2d').getImageData(0, 0, c.width, c.height).data.forEach((v, i) => {
          if (i % 4 == 3 && v > 100) { sum += (i >> 2) % c.width; count++; }
        });
        return sum / count / c.width;
        """;
    return ((Number) browser.executeScript(script, part("plot"))).doubleValue();
  }

  private Object selection() {
    return browser.executeScript(
        "const e = document.activeElement; return e.value.slice(e.selectionStart, e.selectionEnd)");
  }

  private WebElement part(String id) {
    return browser.findElement(By.id(id));
  }

  private void press(CharSequence... keys) {
    new Actions(browser).sendKeys(keys).perform();
  }

  private static Optional<File> onPath(String name) {
    return Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
        .map(directory -> new File(directory, name))
        .filter(File::canExecute)
        .findFirst();
  }
}
