namespace AeWeak.Api.Tests.Quotes;

/// <summary>The same made-up call and put, in the layout of each vendor.</summary>
public sealed class VendorLayoutTests(Service service) : IClassFixture<Service>
{
    private const string Prices = "call 100 2026-03-20 5.1 5.3; put 100 2026-03-20 4.2 4.4";
    private const string WithVolatilities = "call 100 2026-03-20 5.1 5.3 v0.21; put 100 2026-03-20 4.2 4.4 v0.22";
    private const string Dated = "{valuationDate:2026-01-15}";
    private const string Market = "{spot:100.5,valuationDate:2026-01-15}";

    private static readonly Dictionary<string, (string Quotes, string Market, string Query, string File)> Vendors = new()
    {
        ["Cboe"] = (WithVolatilities, Market, "", """

            Made-up Index,Last: 100.5,Change:  1.2
            "Date: January 15, 2026 at 5:34 PM EST",Bid: 99.9,Ask: 101.2,Size: 1*1,Volume: 0
            Expiration Date,Calls,Last Sale,Net,Bid,Ask,Volume,IV,Delta,Open Interest,Strike,Puts,Last Sale,Net,Bid,Ask,Volume,IV,Delta,Open Interest
            Fri Mar 20 2026,XYZ260320C00100000,9,0,5.1,5.3,7,0.21,0.5,3,100.00,XYZ260320P00100000,9,0,4.2,4.4,2,0.22,-0.5,8
            """),
        ["Cboe until 2019"] = (WithVolatilities, Market, "", """
            ^XYZ (Made-up Index),100.5,0.1
            Jan 15 2026 @ 04:47 ET,Bid,99.9,Ask,101.2,Size,1x1,Vol,
            Expiration Date,Calls,Last Sale,Net,Bid,Ask,Vol,IV,Open Int,Strike,Puts,Last Sale,Net,Bid,Ask,Vol,IV,Open Int
            03/20/2026,XYZ260320C00100000,9,0,5.1,5.3,7,0.21,3,100.000,XYZ260320P00100000,9,0,4.2,4.4,2,0.22,8
            """),
        ["Cboe with no strike column"] = (Prices, Market, "", """
            XYZ (MADE-UP INDEX),100.5,+0.1,
            Jan 15 2026 @ 14:03 ET,
            Calls,Last Sale,Net,Bid,Ask,Vol,Open Int,Puts,Last Sale,Net,Bid,Ask,Vol,Open Int,
            26 Mar 100.00 (XYZ2620C100-E),9,0,5.1,5.3,7,3,26 Mar 100.00 (XYZ2620O100-E),9,0,4.2,4.4,2,8,
            """),
        ["Cboe DataShop"] = (WithVolatilities, Market, "", """
            underlying_symbol,quote_date,root,expiration,strike,option_type,close,bid_size_1545,bid_1545,ask_1545,underlying_bid_1545,active_underlying_price_1545,implied_volatility_1545,bid_eod,ask_eod
            ^XYZ,2026-01-15,XYZ,2026-03-20,100.000,C,9,10,5.1,5.3,100.4,100.5,0.21,6,7
            ^XYZ,2026-01-15,XYZW,2026-03-20,100.000,P,9,10,4.2,4.4,100.4,100.5,0.22,6,7
            """),
        ["yfinance"] = (WithVolatilities, Market, "", """
            ,contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,change,volume,impliedVolatility,inTheMoney,currency,ticker,spotPrice
            0,XYZ260320C00100000,2026-01-15 19:37:33+00:00,100.0,9,5.1,5.3,0.0,,0.21,True,USD,^XYZ,100.5
            1,XYZ260320P00100000,2025-12-30 17:57:28+00:00,100.0,9,4.2,4.4,0.0,2.0,0.22,False,USD,^XYZ,100.5
            """),
        ["Yahoo's page"] = (WithVolatilities, Dated, "", "Calls\n"
            + "Contract Name\tLast Trade Date (EST)\tStrike\tLast Price\tBid\tAsk\t% Change\tImplied Volatility\nXYZ260320C00100000\t1/15/2026 3:59 PM\t100.00\t9\t5.10\t5.30\t+1.2%\t21.00%\nPuts\n"
            + "Contract Name\tLast Trade Date (EST)\tStrike\tLast Price\tBid\tAsk\t% Change\tImplied Volatility\nXYZ260320P00100000\t1/9/2026 3:59 PM\t100.00\t9\t4.20\t4.40\t-\t22.00%"),
        ["Nasdaq"] = (Prices, "", "", """
            ,Calls,,,,,,Puts,,,
            Exp. Date,Last,Change,Bid,Ask,Volume,Strike,Last,Change,Bid,Ask
            "March 20, 2026",,,,,,,,,,
            Mar 20,9,--,5.10,5.30,--,100.00,9,--,4.20,4.40
            """),
        ["Barchart"] = (WithVolatilities, Dated, "expiryDate=2026-03-20", """
            Strike,Moneyness,Bid,Mid,Ask,Latest,Change,%Change,Volume,"Open Int",IV,Delta,Type,Time
            100.00,+0.50%,5.10,5.20,5.30,9,unch,unch,"2,000",129,21.00%,0.5,Call,"14:32 ET"
            100.00,-0.50%,4.20,4.30,4.40,9,-0.75,-0.53%,37,129,22.00%,-0.5,Put,01/14/26
            "Downloaded from Barchart.com as of 01-15-2026 03:12pm CST"
            """),
        ["Barchart side by side"] = (WithVolatilities, "", "expiryDate=2026-03-20", """
            Type,Last,Bid,Ask,Volume,IV,Strike,Type,Last,Bid,Ask,Volume,IV
            Call,9,5.10,5.30,1,21.00%,100.00,Put,9,4.20,4.40,1,22.00%
            """),
        ["OptionsDX"] = (WithVolatilities, Market, "", """
            [QUOTE_UNIXTIME], [QUOTE_READTIME], [QUOTE_DATE], [UNDERLYING_LAST], [EXPIRE_DATE], [EXPIRE_UNIX], [DTE], [C_IV], [C_VOLUME], [C_LAST], [C_SIZE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK], [P_LAST], [P_IV], [STRIKE_DISTANCE]
            1768510800, 2026-01-15 16:00, 2026-01-15, 100.500000, 2026-03-20, 1774036800, 63.96, 0.210000, , 9, 1 x 2, 5.100000, 5.300000, 100.000000, 4.200000, 4.400000, 9, 0.220000, 0.5
            """),
        ["OptionMetrics"] = (WithVolatilities, Dated, "", """
            secid,date,symbol,exdate,last_date,cp_flag,strike_price,best_bid,best_offer,impl_volatility
            1,20260115,XYZ 260320C100000,20260320,20260102,C,100000,5.1,5.3,0.21
            1,20260115,XYZ 260320P100000,20260320,20260105,P,100000,4.2,4.4,0.22
            """),
        ["OptionMetrics without symbols"] = (Prices, Dated, "", """
            date,exdate,cp_flag,strike_price,best_bid,best_offer,ticker
            15JAN2026,20MAR2026,C,100000,5.1,5.3,XYZ
            15JAN2026,20MAR2026,P,100000,4.2,4.4,XYZ
            """),
        ["ORATS"] = (WithVolatilities, "{spot:100.5,rate:0.04,dividendYield:0.01,valuationDate:2026-01-15}", "", """
            ticker,stkPx,expirDate,yte,strike,cVolu,pVolu,cBidPx,cValue,cAskPx,pBidPx,pValue,pAskPx,cBidIv,cMidIv,cAskIv,pBidIv,pMidIv,pAskIv,iRate,divRate,spot_px,trade_date
            XYZ,100.5,3/20/2026,0.175,100,1,2,5.1,5.2,5.3,4.2,4.3,4.4,0.1,0.21,0.4,0.1,0.22,0.4,0.04,0.01,,1/15/2026
            """),
        ["Interactive Brokers"] = (WithVolatilities, "{spot:100.5}", "", """
            symbol,lastTradeDateOrContractMonth,strike,right,bid,ask,close,impliedVol,undPrice
            XYZ,20260320,100.0,C,5.1,5.3,9,0.21,100.5
            XYZ,20260320,100.0,P,4.2,4.4,9,0.22,100.5
            XYZ,20260320,200.0,C,-1,-1,9,nan,100.5
            """),
        ["thinkorswim"] = (WithVolatilities, Market, "", """
            Stock quote and option quote for XYZ on 1/15/26 16:00:01

            UNDERLYING
            LAST,LX,Net Chng,BID,BX,ASK,AX,Size,Volume
            100.5,P,+1.2,100.4,P,100.6,Q,1 x 2,"1,200"

            20 MAR 26  (64)  100
            ,,Impl Vol,LAST,LX,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,Impl Vol,LAST,LX,,
            ,,21.00%,9,C,5.10,C,5.30,P,20 MAR 26,100,4.20,P,4.40,C,22.00%,9,P,,
            """),
        ["Schwab"] = (WithVolatilities, "", "", """
            putCall,symbol,description,bid,ask,last,mark,bidSize,volatility,strikePrice,expirationDate,daysToExpirationNote
            CALL,XYZ   260320C00100000,XYZ 03/20/2026 100.00 C,5.1,5.3,9,5.2,4,21.0,100,2026-03-20T20:00:00.000+00:00,x
            PUT,XYZ   260320P00100000,XYZ 03/20/2026 100.00 P,4.2,4.4,9,4.3,4,22.0,100,2026-03-20T20:00:00.000+00:00,x
            """),
        ["Polygon"] = (WithVolatilities, Market, "", """
            day.close,details.contract_type,details.expiration_date,details.strike_price,details.ticker,implied_volatility,last_quote.ask,last_quote.bid,last_quote.last_updated,underlying_asset.price,underlying_asset.ticker
            9,call,2026-03-20,100,O:XYZ260320C00100000,0.21,5.3,5.1,1768510800000000000,100.5,XYZ
            9,put,2026-03-20,100,O:XYZ260320P00100000,0.22,4.4,4.2,1768510800000000000,100.5,XYZ
            """),
        ["Alpha Vantage"] = (WithVolatilities, Dated, "", """
            contractID,symbol,expiration,strike,type,last,mark,bid,bid_size,ask,ask_size,date,implied_volatility,rho
            XYZ260320C00100000,XYZ,2026-03-20,100.00,call,9,5.2,5.10,1,5.30,1,2026-01-15,0.21,0.1
            XYZ260320P00100000,XYZ,2026-03-20,100.00,put,9,4.3,4.20,1,4.40,1,2026-01-15,0.22,-0.1
            """),
        ["Tradier"] = (WithVolatilities, Dated, "", """
            symbol,description,type,last,bid,ask,underlying,strike,trade_date,bid_date,expiration_date,expiration_type,option_type,root_symbol,greeks.mid_iv
            XYZ260320C00100000,XYZ Mar 20 2026 $100.00 Call,option,9,5.1,5.3,XYZ,100,1768510800000,1768510800000,2026-03-20,standard,call,XYZ,0.21
            XYZ260320P00100000,XYZ Mar 20 2026 $100.00 Put,option,9,4.2,4.4,XYZ,100,0,1768510800000,2026-03-20,standard,put,XYZ,0.22
            XYZ260320P00050000,XYZ Mar 20 2026 $50.00 Put,option,9,0,0.1,XYZ,50,1767510800000,1768510800000,2026-03-20,standard,put,XYZ,0.22
            """),
        ["NSE"] = ("call 22100 2026-03-20 1877 1925.3 v0.21; put 22100 2026-03-20 3.2 3.25 v0.22", "", "expiryDate=20-Mar-2026", """
            CALLS,,PUTS
            ,OI,VOLUME,IV,LTP,CHNG,BID QTY,BID,ASK,ASK QTY,STRIKE,BID QTY,BID,ASK,ASK QTY,CHNG,LTP,IV,VOLUME,OI,
            ,"2,54,729",-,21.00,-,-,65,"1,877.00","1,925.30",65,"22,100.00","2,925",3.20,3.25,"5,330",-4.60,3.20,22.00,"24,072",-,
            """),
        ["NSE's daily file"] = ("call 100 2026-03-20 5.2; put 100 2026-03-20 4.3", Dated, "", """
            INSTRUMENT,SYMBOL,EXPIRY_DT,STRIKE_PR,OPTION_TYP,OPEN,CLOSE,SETTLE_PR,CONTRACTS,TIMESTAMP,
            FUTIDX,XYZ,20-Mar-2026,0,XX,1,101,101,5,15-JAN-2026,
            OPTIDX,XYZ,20-Mar-2026,100,CE,1,9,5.2,5,15-JAN-2026,
            OPTIDX,XYZ,20-Mar-2026,100,PE,1,9,4.3,5,15-JAN-2026,
            """),
        ["Deribit"] = ("put 60000 2026-03-20 0.13 0.14 underlying v0.715", "", "", """
            Instrument,Volume,Open,Δ|Delta,Last,Size,IV Bid,Bid,Mark,Ask,IV Ask,Size
            BTC-20MAR26-60000-C,-,-,0.7,-,-,-,-,0.37,-,-,-
            BTC-20MAR26-60000-P,-,31.1,-0.3,0.12,20,70.5,0.13,0.135,0.14,72.5,22.5
            """),
        ["Tardis"] = ("put 60000 2026-03-20 0.13 0.14 underlying v0.715 f61000.5", Dated, "", """
            exchange,symbol,timestamp,type,strike_price,expiration,bid_price,bid_iv,ask_price,ask_iv,mark_price,mark_iv,underlying_index,underlying_price
            deribit,BTC-20MAR26-60000-P,1768510800000000,put,60000,1773993600000000,0.13,70,0.14,74,0.135,71.5,BTC-20MAR26,61000.5
            """),
        ["Deribit's API"] = ("put 60000 2026-03-20 0.13 0.14 underlying v0.715 f61000.5", "{spot:60500,rate:0,valuationDate:2026-01-15}", "", """
            instrument_name,bid_price,ask_price,mark_iv,underlying_price,estimated_delivery_price,interest_rate,creation_timestamp,base_currency
            BTC-20MAR26-60000-P,0.13,0.14,71.5,61000.5,60500,0.0,1768510800000,BTC
            """),
        ["OKX"] = ("put 60000 2026-03-20 0.13 0.14 underlying", "", "", "instId,bidPx,askPx\nBTC-USD-260320-60000-P,0.13,0.14"),
        ["Binance"] = ("put 60000 2026-03-20 7900 8100", "", "", "symbol,bidPrice,askPrice\nBTC-260320-60000-P,7900,8100"),
        ["Bybit"] = ("call 0.625 2026-03-20 0.05 0.06", "", "", "symbol,bid1Price,ask1Price\nXRP-20MAR26-0.625-C-USDT,0.05,0.06"),
    };

    public static TheoryData<string> Names => [.. Vendors.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_vendors_layout_is_read_as_it_is(string vendor)
    {
        var (quotes, market, query, file) = Vendors[vendor];

        var answer = await service.Quotes(file, query);

        Assert.Equal(quotes, answer.Summary());
        Assert.Equal(market, answer.Market());
        Assert.Equal(quotes.Contains("underlying", StringComparison.Ordinal), answer.Warnings().Contains("pricesInCoins", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("XYZ260320P00102500")]
    [InlineData(".XYZ260320P102.5")]
    [InlineData("XYZ_032026P102.5")]
    [InlineData("XYZ 03/20/2026 102.50 P")]
    [InlineData("XYZ US 03/20/26 P102.5 Equity")]
    [InlineData("XYZ 20MAR26 102.5 P")]
    [InlineData("XYZ Mar20'26 102.5 PUT")]
    [InlineData("XYZ (XYZW) Mar20'26 102.5 PUT")]
    [InlineData("XYZ|20260320|102.50P")]
    [InlineData("XYZ_USDC-20MAR26-102d5-P")]
    public async Task A_symbol_under_any_heading_tells_its_option(string symbol)
    {
        var answer = await service.Quotes($"code,bid,ask\n{symbol},4.2,4.4");

        Assert.Equal("put 102.5 2026-03-20 4.2 4.4", answer.Summary());
        Assert.Equal(symbol, (string?)answer.Ok()["quotes"]![0]!["symbol"]);
    }
}
