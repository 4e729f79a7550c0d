using AeWeak.Api.Dates;
using AeWeak.Api.Json;
using AeWeak.Api.Mapping;
using AeWeak.Api.Pricing;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Books;

/// <summary>A price request in the engine's terms: the options that can be priced, the problems of the others, and its scenarios.</summary>
internal sealed class Book
{
    private readonly Option?[] _options;
    private readonly Problem?[] _problems;
    private readonly Timeline _timeline;
    private readonly MovedMarket[] _scenarios = [];

    /// <exception cref="ProblemException">Lists the faults of every part, but for options whose faults are to be reported.</exception>
    public Book(PriceRequest request)
    {
        Request = request;
        var errors = new InputErrors();
        var model = errors.Build("model", request.Model, EngineParts.ToSde);
        var market = errors.Build("market", request.Market, MarketInputs.Of);
        _timeline = market?.Timeline ?? Timeline.Undated;
        var count = errors.CheckCount("options", request.Options.Count, EngineLimits.Options) ? request.Options.Count : 0;
        (_options, _problems) = (new Option?[count], new Problem?[count]);
        for (var place = 0; place < count && !errors.IsFull; place++)
        {
            // Without a valid market a date cannot be judged.
            if (market is not null || !EngineOptions.HasDates(request.Options[place]))
                Build(place, Reports ? new InputErrors() : errors);
        }

        var method = errors.Build("method", request, static request => Annuities.PerUnit(EngineParts.ToMethod(request.Method), request.Market.Annuity > 0 ? request.Market.Annuity : null));
        errors.ThrowIfAny();
        Inputs = new(model, market!.Market, [], method, EngineParts.ToOutputs(request.Outputs));
        GatherOptions();
        if (request.Scenarios is not null)
            _scenarios = MovedMarket.AllOf(request, model, market.Market);
    }

    public PriceRequest Request { get; }

    /// <summary>Today's market, with the options that have no problem.</summary>
    public PricingInputs Inputs { get; private set; }

    /// <summary>Where each of those options stands in the request.</summary>
    public int[] Places { get; private set; } = [];

    /// <summary>For each option of the request; null if it is priced.</summary>
    public IReadOnlyList<Problem?> Problems => _problems;

    public IReadOnlyList<MovedMarket> Scenarios => _scenarios;

    private bool Reports => Request.OnInvalidOption == InvalidOptionPolicy.Report;

    /// <summary>The units held of the option at an index of <see cref="Inputs"/>; negative if short.</summary>
    public double SizeOf(int index) => (Request.Options[Places[index]].Quantity ?? 1) * (Request.Options[Places[index]].Multiplier ?? 1);

    /// <summary>Calls the engine on today's market. Options that it refuses are set aside if the request allows, and it is called again.</summary>
    public T Today<T>(Func<PricingInputs, T> call)
    {
        while (true)
        {
            try
            {
                return call(Inputs);
            }
            catch (InvalidInputException refusal) when (Reports && refusal.Errors.Any(error => ItemPaths.IndexIn(error.Path) is not null))
            {
                SetAside(refusal);
            }
            catch (NumericalFailureException failure)
            {
                throw new NumericalFailureException(ItemPaths.Renumbered(failure.Message, Places));
            }
        }
    }

    /// <summary>Calls the engine under a scenario, on today's options or those at some indices. It may refuse none, or totals could not be compared.</summary>
    public T Under<T>(int scenario, Func<PricingInputs, T> call, int[]? indices = null)
    {
        var (moved, path) = (_scenarios[scenario], FieldPath.Item("scenarios", scenario));
        var places = indices is null ? Places : Array.ConvertAll(indices, index => Places[index]);
        try
        {
            var timeline = _timeline with { Shift = moved.TimeShift };
            var options = Array.ConvertAll(places, place => moved.TimeShift == 0 ? _options[place]! : EngineOptions.ToOption(Request.Options[place], timeline));
            return call(new(moved.Model, moved.Market, options, Inputs.Method, Inputs.Outputs & Outputs.Greeks));
        }
        catch (InvalidInputException refusal)
        {
            throw new InvalidInputException([.. refusal.Errors.Select(error => new InputError(path, $"{ItemPaths.Renumbered(error.Path, places)}: {error.Message}"))], refusal.Code);
        }
        catch (NumericalFailureException failure)
        {
            throw new NumericalFailureException($"{path}: {ItemPaths.Renumbered(failure.Message, places)}");
        }
    }

    private void Build(int place, InputErrors errors)
    {
        if (Request.Options[place] is UnreadableOption unreadable)
            unreadable.Explain(errors, FieldPath.Item("options", place));
        else
            _options[place] = errors.Build("options", (Book: this, Spec: Request.Options[place]), static item => item.Book.ToOption(item.Spec), place);
        if (Reports && errors.Count > 0)
            Refuse(place, errors.All);
    }

    private Option ToOption(OptionSpec spec) => Annuities.Checked(EngineOptions.ToOption(spec, _timeline), Request.Market.Annuity);

    private void SetAside(InvalidInputException refusal)
    {
        foreach (var faults in refusal.Errors.GroupBy(error => ItemPaths.IndexIn(error.Path)))
        {
            if (faults.Key is not { } index)
                continue;

            // A formula names only the first option of a type that it does not take, and one call for each would be slow.
            var refusesType = Inputs.Method is ClosedForm or Hagan && faults.First().Path.EndsWith(".type", StringComparison.Ordinal);
            foreach (var place in refusesType ? Places.Where(place => _options[place]?.GetType() == Inputs.Options[index].GetType()) : [Places[index]])
                Refuse(place, faults.Select(fault => fault with { Path = ItemPaths.At(fault.Path, place) }), refusal.Code);
        }

        GatherOptions();
    }

    private void Refuse(int place, IEnumerable<InputError> faults, string code = "invalidInput") =>
        (_options[place], _problems[place]) = (null, KnownProblems.BadInput([.. faults.Take(ServiceLimits.ReportedErrorsOfOption)], code));

    private void GatherOptions()
    {
        Places = [.. Enumerable.Range(0, _options.Length).Where(place => _options[place] is not null)];
        Inputs = Inputs with { Options = Array.ConvertAll(Places, place => _options[place]!) };
    }
}
