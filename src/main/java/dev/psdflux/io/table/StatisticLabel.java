package dev.psdflux.io.table;

import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** How strongly a row's label suggests a statistic of the other rows. */
enum StatisticLabel {
  /** Any other text. */
  NONE,
  /** It may as well be data: Max is a name, SD a state, and Total Recall a film. */
  POSSIBLE,
  /** A word for the mean or the spread. */
  LIKELY,
  /** A word for the sum. */
  TOTAL;

  private static final int LONGEST = 40;
  private static final Pattern IGNORED = Pattern.compile("\\p{M}|\\(.*\\)|\\[.*]");
  private static final Pattern GAPS = Pattern.compile("\\P{L}+");
  private static final Set<String> TOTALS =
      words(
          "total totals grandtotal subtotal sum summe gesamt gesamtsumme gesamtergebnis insgesamt"
              + " zwischensumme somme totalgénéral totale totaal totalt suma summa razem celkem"
              + " yhteensä összesen toplam итого всего сумма σύνολο 合计 总计 合計 總計 합계");
  private static final Set<String> MOMENTS =
      words(
          "mean average avg stdev stddev standarddeviation standarderror mittelwert durchschnitt"
              + " standardabweichung moyenne écarttype promedio desviaciónestándar gemiddelde"
              + " desviopadrão deviazionestandard medelvärde gennemsnit średnia průměr keskiarvo"
              + " átlag ortalama среднее 平均 平均值 平均値 标准差 標準偏差 평균");
  private static final Set<String> OTHERS =
      words(
          "sd std s se sem stderr var variance varianz varianza cv n count anzahl min max minimum"
              + " maximum mínimo máximo median mediana médiane mode range media mittel mw stabw"
              + " soma somma som all overall σ μ");

  static StatisticLabel of(String cell) {
    // Digits make a label such as S1 or N2 the name of a sample.
    boolean plain = cell.chars().noneMatch(Character::isDigit);
    if (cell.length() > LONGEST || (!plain && cell.indexOf(' ') < 0)) {
      return NONE;
    }
    List<String> words = split(cell);
    String whole = String.join("", words);
    if (plain && TOTALS.contains(whole)) {
      return TOTAL;
    }
    if (plain && MOMENTS.contains(whole)) {
      return LIKELY;
    }
    return (plain && OTHERS.contains(whole))
            || words.stream().anyMatch(word -> TOTALS.contains(word) || MOMENTS.contains(word))
        ? POSSIBLE
        : NONE;
  }

  private static Set<String> words(String list) {
    return Set.copyOf(split(list));
  }

  private static List<String> split(String text) {
    String decomposed = Normalizer.normalize(text.toLowerCase(Locale.ROOT), Normalizer.Form.NFD);
    return List.of(GAPS.split(IGNORED.matcher(decomposed).replaceAll(""), -1));
  }
}
