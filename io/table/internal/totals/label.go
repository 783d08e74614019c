package totals

import (
	"math"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/phedge/phedge/internal/input/cell"
)

// form is the rough kind of a label.
type form uint8

const (
	empty form = iota
	// free is a name such as dry or wet.
	free
	// serial is one of a series: a whole number, a date, a single letter, or a name with a number in it.
	serial
	fraction
)

// label is what matters of a cell that tells a row from the others.
type label struct {
	// shape is a hash of the text without its numbers, so that s9 and s10 have the same.
	shape uint32
	form  form
	// means is the statistic that a word in it stands for, and total reports that it is a word for totals and nothing else.
	means statistic
	total bool
}

func labelNumber(text string) float64 {
	if text != "" && strings.IndexByte("+-0123456789", text[0]) >= 0 {
		for _, mark := range []cell.Mark{cell.Point, cell.Comma} {
			if value, ok := cell.Number(text, mark); ok && !strings.Contains(text, "%") {
				return value
			}
		}
	}
	return math.NaN()
}

// readLabel is told the label of the row above, which mostly has the same words.
func readLabel(text string, above label) label {
	switch number := labelNumber(text); {
	case cell.Missing(text):
		return label{}
	case number == math.Trunc(number):
		return label{shape: 1, form: serial}
	case !math.IsNaN(number):
		return label{shape: 1, form: fraction}
	case text == "n" || text == "N":
		return label{shape: 2, form: serial, means: count}
	case text == "σ": // In lower case, the sign of a sum is the same.
		return label{shape: 3, form: free, means: deviation}
	case len(text) == 1 && unicode.IsLetter(rune(text[0])):
		return label{shape: 2, form: serial}
	}
	text = strings.ToLower(text)
	l, inNumber := label{form: free}, false
	for _, r := range text {
		digit := unicode.IsDigit(r)
		if digit {
			r, l.form = '0', serial
		}
		if !digit || !inNumber {
			l.shape = (l.shape ^ uint32(r)) * 16777619 // The prime of FNV.
		}
		inNumber = digit
	}
	if l.shape == above.shape {
		return above
	}
	l.means, l.total = meaning(text), IsTotal(text)
	return l
}

// Words back up what the values show, where the numbers are so round that chance could have given them.
var (
	// totalWords mean nothing else. The other words may name a scenario too.
	totalWords = setOf(`total totals sum subtotal totale totaal totalt totaux totales totais summe gesamt gesamtsumme gesamtergebnis
		zwischensumme insgesamt somme somma soma suma summa eindtotaal totalsumma totalsum yhteensä razem ogółem celkem součet spolu
		összesen végösszeg toplam ukupno skupaj kokku σύνολο итого итог всего сумма разом всього 合計 合计 总计 總計 総計 小計 小计 합계 총계 المجموع الإجمالي`)
	// qualifiers stand beside a word for totals, as in grand total.
	qualifiers = setOf("grand sub general général geral complessivo genel общий")
	words      = map[statistic]map[string]bool{
		sum: setOf("all overall result ergebnis alle résultat tous tout todos tutti totali σ ∑ 計 全体"),
		mean: setOf(`mean average avg mittelwert durchschnitt ø ⌀ μ µ moyenne media média promedio gemiddelde medel medelvärde gennemsnit
			gjennomsnitt keskiarvo średnia průměr átlag ortalama среднее середнє 平均 平均值 平均値 평균 المتوسط`),
		median:    setOf("median médiane mediana mediaan mediaani медиана 中央値 中位数"),
		minimum:   setOf("min minimum minimo mínimo lowest smallest минимум 最小 最小值 最小値"),
		maximum:   setOf("max maximum massimo máximo maks maksimum highest largest максимум 最大 最大值 最大値"),
		count:     setOf("count anzahl nombre recuento conteggio aantal количество 計数 计数"),
		deviation: setOf("std stdev stddev sd deviation standardabweichung écart desviación desvio deviazione 標準偏差 标准差"),
		variance:  setOf("var variance varianz varianza"),
		span:      setOf("range spread spannweite étendue rango размах"),
		unchecked: setOf("cv iqr stderr skew skewness kurtosis schiefe"),
		quantile:  setOf("percentile quantile quartile perzentil quantil quartil percentil"),
	}
	percentile = regexp.MustCompile(`^(p ?\d\d?|q[13]|\d\d? ?%)$`)
)

func setOf(list string) map[string]bool {
	set := make(map[string]bool)
	for _, word := range strings.Fields(list) {
		set[word] = true
	}
	return set
}

func separates(r rune) bool {
	return unicode.IsSpace(r) || unicode.IsPunct(r) || r < utf8.RuneSelf && !unicode.IsLetter(r)
}

// meaning returns the statistic that a label in lower case speaks of.
func meaning(text string) statistic {
	if len(text) <= len("99 %") && percentile.MatchString(text) {
		return quantile
	}
	for word := range strings.FieldsFuncSeq(text, separates) {
		if totalWords[word] {
			return sum
		}
		for means, set := range words {
			if set[word] {
				return means
			}
		}
	}
	return none
}

// IsTotal reports whether a label is what spreadsheets put before a row or above a column of sums.
func IsTotal(text string) (total bool) {
	for word := range strings.FieldsFuncSeq(strings.ToLower(text), separates) {
		if !totalWords[word] && !qualifiers[word] {
			return false
		}
		total = total || totalWords[word]
	}
	return total && !strings.ContainsFunc(text, unicode.IsDigit)
}
