using System.Globalization;
using System.Text.RegularExpressions;
using Pidgin;
using Quickenshtein;
using static Pidgin.Parser;
using Input = Pidgin.Parser<char>;

namespace AeWeak.Engine.Expressions;

/// <summary>Reads a user's formula. Powers bind tightest and to the right, so -x^2 is -(x^2).</summary>
internal static partial class ExpressionParser
{
    private static readonly Parser<char, Syntax> Grammar = BuildGrammar();

    /// <exception cref="FormatException">The message gives the cause and its position, counted from 1.</exception>
    public static Expr Parse(string text, IReadOnlyDictionary<string, Expr> names, IReadOnlyDictionary<string, FunctionNames.Entry>? functions = null)
    {
        if (text.Length > EngineLimits.ExpressionLength)
            throw new FormatException($"An expression may have {EngineLimits.ExpressionLength} characters, but this has {text.Length}.");
        CheckDepth(text);

        var parsed = Grammar.Parse(text);
        if (!parsed.Success)
            throw SyntaxError(text, (int)parsed.Error!.ErrorOffset);

        var formula = parsed.Value(new Scope(names, functions ?? FunctionNames.All));
        if (formula.Parts().Any(HoldsNonFiniteNumber))
        {
            throw new FormatException(
                "Part of this expression has no finite value, such as a division by zero or the root of a negative number.");
        }

        return formula;
    }

    public static bool IsName(string text) => text.Length > 0 && IsNameStart(text[0]) && text.All(IsNamePart);

    /// <summary>The names in a text that are not called as functions.</summary>
    public static IEnumerable<string> NamesIn(string text) =>
        UncalledName().Matches(text[..Math.Min(text.Length, EngineLimits.ExpressionLength)]).Select(match => match.Value);

    [GeneratedRegex(@"(?<![\w.])(?>[\p{L}_][\p{L}_0-9]*)(?!\s*\()")]
    private static partial Regex UncalledName();

    private static bool IsNameStart(char character) => char.IsLetter(character) || character == '_';

    private static bool IsNamePart(char character) => IsNameStart(character) || char.IsAsciiDigit(character);

    private static Parser<char, Syntax> BuildGrammar()
    {
        Parser<char, Syntax>? expression = null, signed = null;
        var digits = Input.Token(char.IsAsciiDigit).SkipAtLeastOnce();
        var mantissa = digits.Then(Char('.').Then(digits.Optional()).Optional()).IgnoreResult().Or(Char('.').Then(digits));
        var number = mantissa.Then(Try(OneOf('e', 'E').Then(OneOf('+', '-').Optional()).Then(digits)).Optional())
            .Slice((span, _) => double.Parse(span, CultureInfo.InvariantCulture))
            .Before(SkipWhitespaces)
            .Select<Syntax>(value => _ => value);
        var name = Input.Token(IsNameStart).Then(Input.Token(IsNamePart).SkipMany())
            .Slice((span, _) => span.ToString())
            .Before(SkipWhitespaces);
        var arguments = Rec(() => expression!).SeparatedAtLeastOnce(Mark(',')).Between(Mark('('), Mark(')'));
        var nameOrCall = Map(
            (offset, word, list) => list.HasValue ? CallSyntax(word, [.. list.Value], offset) : NameSyntax(word, offset),
            Input.CurrentOffset, name, arguments.Optional());
        var atom = OneOf(number, nameOrCall, Rec(() => expression!).Between(Mark('('), Mark(')')));
        var power = Map(
            Syntax (@base, exponent) => exponent.HasValue ? names => Algebra.Power(@base(names), exponent.Value(names)) : @base,
            atom, Mark('^').Or(Try(Char('*').Then(Mark('*')))).Then(Rec(() => signed!)).Optional());
        signed = Map(
            Syntax (signs, operand) => signs.Count(sign => sign == '-') % 2 == 0 ? operand : names => -operand(names),
            Mark('-').Or(Mark('+')).Many(), power);
        var product = Chain(signed, '*', '/', Algebra.Multiply, divisor => Algebra.Power(divisor, -1));
        expression = Chain(product, '+', '-', Algebra.Add, term => -term);
        return SkipWhitespaces.Then(expression).Before(Input.End);
    }

    private static Parser<char, char> Mark(char character) => Char(character).Before(SkipWhitespaces);

    /// <summary>A flat list, so that a long sum does not become a deep tree.</summary>
    private static Parser<char, Syntax> Chain(
        Parser<char, Syntax> operand, char plain, char inverse, Func<IEnumerable<Expr>, Expr> combine, Func<Expr, Expr> invert)
    {
        var mark = Mark(plain).Or(Mark(inverse));
        var further = Map(Syntax (found, next) => found == plain ? next : names => invert(next(names)), mark, operand);
        return Map(Syntax (first, rest) => names => combine([first(names), .. rest.Select(next => next(names))]), operand, further.Many());
    }

    private static Syntax NameSyntax(string name, long offset) => scope =>
    {
        if (scope.Names.TryGetValue(name, out var value))
            return value;
        if (name == "pi")
            return Math.PI;
        throw scope.Functions.ContainsKey(name)
            ? new FormatException($"'{name}' at position {offset + 1} is a function, so it needs brackets: {name}(x).")
            : Unknown("name", name, offset, scope.Names.Keys);
    };

    private static Syntax CallSyntax(string name, Syntax[] arguments, long offset) => scope =>
    {
        if (!scope.Functions.TryGetValue(name, out var function))
        {
            throw scope.Names.ContainsKey(name)
                ? new FormatException($"'{name}' at position {offset + 1} is not a function. To multiply, write {name} * (...).")
                : Unknown("function", name, offset, scope.Functions.Keys);
        }

        if (arguments.Length < function.Least || arguments.Length > function.Most)
        {
            var allowed = function.Least == function.Most ? $"{function.Least}" : $"{function.Least} to {function.Most}";
            throw new FormatException($"'{name}' at position {offset + 1} takes {allowed} argument(s), but has {arguments.Length}.");
        }

        return function.Build([.. arguments.Select(argument => argument(scope))]);
    };

    private static FormatException Unknown(string kind, string name, long offset, IEnumerable<string> known)
    {
        var nearest = known.MinBy(candidate => Levenshtein.GetDistance(name.ToUpperInvariant(), candidate.ToUpperInvariant()));
        var choices = string.Join(", ", known);
        return new FormatException($"Unknown {kind} '{name}' at position {offset + 1}. Did you mean '{nearest}'? Known: {choices}.");
    }

    private static FormatException SyntaxError(string text, int offset)
    {
        var before = text.AsSpan(0, offset).TrimEnd();
        var afterOperand = before.Length > 0 && (IsNamePart(before[^1]) || before[^1] == ')');
        var open = before.Count('(') > before.Count(')');
        var expected = !afterOperand ? "a number, a name or '('" : open ? "an operator (+ - * / ^) or ')'" : "an operator (+ - * / ^)";
        var found = offset >= text.Length ? "The expression ends"
            : char.IsControl(text[offset]) || char.IsSurrogate(text[offset]) ? $"Unexpected character U+{(int)text[offset]:X4}"
            : $"Unexpected '{text[offset]}'";
        return new FormatException($"{found} at position {offset + 1}; expected {expected}.");
    }

    /// <summary>Counts before parsing, because the grammar recurses once for each open bracket and each chained power.</summary>
    private static void CheckDepth(string text)
    {
        var outer = new Stack<int>();
        int bracketDepth = 0, depth = 0;
        var previous = '(';
        for (var i = 0; i < text.Length; i++)
        {
            var character = text[i];
            var doubleStar = character == '*' && i + 1 < text.Length && text[i + 1] == '*';
            var exponentSign = previous is 'e' or 'E' && i > 1 && (char.IsAsciiDigit(text[i - 2]) || text[i - 2] == '.');
            var followsOperand = IsNamePart(previous) || previous == ')';
            if (character == '(')
            {
                outer.Push(bracketDepth);
                bracketDepth = ++depth;
            }
            else if (character == ')' && outer.Count > 0)
            {
                depth = bracketDepth - 1;
                bracketDepth = outer.Pop();
            }
            else if (character == '^' || doubleStar)
            {
                depth++;
                i += doubleStar ? 1 : 0;
            }
            else if (character is '*' or '/' or ',' || (character is '+' or '-' && !exponentSign && followsOperand))
            {
                depth = bracketDepth;
            }

            if (depth > EngineLimits.ExpressionDepth)
            {
                throw new FormatException(
                    $"Brackets and powers may nest {EngineLimits.ExpressionDepth} deep, but nest deeper at position {i + 1}.");
            }

            if (!char.IsWhiteSpace(character))
                previous = character;
        }
    }

    private static bool HoldsNonFiniteNumber(Expr part) => part switch
    {
        Constant constant => !double.IsFinite(constant.Value),
        Sum sum => !double.IsFinite(sum.Offset) || sum.Terms.Any(term => !double.IsFinite(term.Coefficient)),
        _ => false,
    };

    /// <summary>Parsed text that becomes a formula once its names are known.</summary>
    private delegate Expr Syntax(Scope scope);

    private sealed record Scope(IReadOnlyDictionary<string, Expr> Names, IReadOnlyDictionary<string, FunctionNames.Entry> Functions);
}
