using System.Globalization;
using System.Text.RegularExpressions;
using AeWeak.Contracts;
using NodaTime;

namespace AeWeak.Api.Quotes.Cells;

/// <summary>What an option's symbol says of it.</summary>
/// <param name="Root">The underlying, or its class of options, such as SPXW.</param>
/// <param name="Expiry">The day of expiry.</param>
/// <param name="Right">Call or put.</param>
/// <param name="Strike">In the underlying's units.</param>
/// <param name="MayBeInCoins">The symbol is a coin exchange's, and names no stablecoin to settle in.</param>
internal sealed partial record Contract(string Root, LocalDate Expiry, OptionRight Right, double Strike, bool MayBeInCoins)
{
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture;
    private const string RootPart = @"(?<root>[a-z0-9][a-z0-9./]{0,9}?)";
    private const string StrikePart = @"(?<strike>[0-9]{1,9}([.d][0-9]{1,6})?)";
    private const string RightPart = "(?<right>call|put|c|p)";
    private const string Digits = "(?<year>(20)?[0-9]{2})(?<month>[0-9]{2})(?<day>[0-9]{2})";
    private const string Named = @"(?<day>[0-9]{1,2})\s?(?<month>[a-z]{3})\s?(?<year>(20)?[0-9]{2})";

    public static Contract? Parse(string cell)
    {
        if (cell.Length is < 7 or > 64 || !CellText.HasDigit(cell))
            return null;
        if (Occ().Match(cell) is { Success: true } occ)
        {
            // The standard's strike is in thousandths, and brokers' shorter forms have it plain.
            var strike = occ.Groups["strike"].Value;
            return Of(occ, strike.Length >= 6 && strike.All(char.IsAsciiDigit) ? 1000 : 1);
        }

        if (Coin().Match(cell) is { Success: true } coin)
            return Of(coin) is { } contract ? contract with { MayBeInCoins = !coin.Groups["stable"].Success } : null;
        if (Broker().Match(cell) is { Success: true } broker)
            return Of(broker);
        if (MonthLetter().Match(cell) is not { Success: true } old || YearAndMonth().IsMatch(cell))
            return null;
        var letter = char.ToUpperInvariant(old.Groups["letter"].Value[0]) - 'A';
        return WrittenDate.DateOf(WrittenDate.Number(old, "year"), (letter % 12) + 1, WrittenDate.Number(old, "day")) is { } expiry
            ? new(old.Groups["root"].Value.ToUpperInvariant(), expiry, letter < 12 ? OptionRight.Call : OptionRight.Put, StrikeOf(old), false)
            : null;
    }

    /// <summary>One name for an underlying, whatever marks a vendor adds, and for the classes of options on one index.</summary>
    public static string UnderlyingOf(string name) => CellText.Key(name).ToUpperInvariant() switch
    {
        "SPXW" or "SPXQ" or "SPXPM" => "SPX",
        "NDXP" => "NDX",
        "RUTW" or "RUTQ" => "RUT",
        "VIXW" => "VIX",
        "DJXW" => "DJX",
        var other => other,
    };

    private static Contract? Of(Match match, double perUnit = 1) => WrittenDate.DateOf(match) is { } expiry && CellText.Right(match.Groups["right"].Value) is { } right
        ? new(match.Groups["root"].Value.ToUpperInvariant(), expiry, right, StrikeOf(match) / perUnit, false)
        : null;

    private static double StrikeOf(Match match) => double.Parse(match.Groups["strike"].Value.Replace('d', '.').Replace('D', '.'), CultureInfo.InvariantCulture);

    // SPXW230317C04150000, O:SPY230317C00400000, .SPY230317C412.5
    [GeneratedRegex($@"^(O:|[-.+^$])?{RootPart}\s{{0,6}}(?<year>[0-9]{{2}})(?<month>[0-9]{{2}})(?<day>[0-9]{{2}})(?<right>[cp]){StrikePart}$", Options)]
    private static partial Regex Occ();

    // BTC-27DEC24-60000-C, BTC-USD-241227-60000-C, XRP_USDC-27DEC24-0d625-P, ETH-27DEC24-3000-C-USDT
    [GeneratedRegex($"^{RootPart}([-_]((?<stable>USD[TC]|USD_UM)|USD))?-({Named}|{Digits})-{StrikePart}-{RightPart}(?<stable>-USD[TC])?$", Options)]
    private static partial Regex Coin();

    // SPY 03/17/2023 400.00 C, SPX US 03/17/23 C4150 Index, SPY 17MAR23 400 C, SPY Mar 17 2023 400 Call, AAPL|20230317|150.00C, SPY_031723C400
    [GeneratedRegex(
        $@"^[$^]?{RootPart}(\s([a-z]{{2}}\s|\([a-z]{{1,6}}\)\s)?((?<month>[0-9]{{1,2}})/(?<day>[0-9]{{1,2}})/(?<year>(20)?[0-9]{{2}})|{Named}|(?<month>[a-z]{{3}})\s?(?<day>[0-9]{{1,2}}),?(\s'?|')(?<year>(20)?[0-9]{{2}}))\s|[|\s]{Digits}[|\s]|_(?<month>[0-9]{{2}})(?<day>[0-9]{{2}})(?<year>[0-9]{{2}}))(\$?{StrikePart}\s?W?{RightPart}|{RightPart}\s?{StrikePart})(\s(index|equity))?$",
        Options)]
    private static partial Regex Broker();

    // SPXW1128A1050, alone or as in 11 Jan 1050.00 (SPXW1128A1050-E), where A to L are the months of calls and M to X those of puts
    [GeneratedRegex($@"(\(|^\.?)(?<root>[a-z]{{1,6}})(?<year>[0-9]{{2}})(?<day>[0-9]{{2}})(?<letter>(?-i:[A-Xa-x])){StrikePart}(-[a-z0-9])?\)?$", Options)]
    private static partial Regex MonthLetter();

    // cu2405C70000 looks the same, but China's exchanges write a year and a month there, and no day.
    [GeneratedRegex("^[a-z]{1,2}[0-9]{2}(0[1-9]|1[0-2])[cp][0-9]+$", Options)]
    private static partial Regex YearAndMonth();
}
