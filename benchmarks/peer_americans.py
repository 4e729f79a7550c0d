"""QuantLib's side for a chain of Americans: QdFpAmericanEngine with its accurate scheme."""
import statistics
import timeit

import QuantLib as ql

from peer import TODAY, curve


def priced(chain: dict) -> tuple[list[float], float]:
    """The prices, and the seconds for each."""
    volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), chain["volatility"], ql.Actual365Fixed()))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(100)), curve(chain["yield"]), curve(chain["rate"]), volatility)
    engine = ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.accurateScheme())
    options = [ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call if term["isCall"] else ql.Option.Put, term["strike"]),
                                ql.AmericanExercise(TODAY, TODAY + term["days"])) for term in chain["options"]]
    for option in options:
        option.setPricingEngine(engine)
    seconds = statistics.median(timeit.repeat(lambda: [option.recalculate() for option in options], number=1, repeat=15))
    return [option.NPV() for option in options], seconds / len(options)
