from .aggregate_demand import ISCurve
from .autoregression import VAR
from .demand import Basket, ExportDemand, NationalAccounts
from .exchange_rate import MUIP, UIP, InfiniteMUIP
from .finance import ExogenousPremium, FinancialAccelerator, ReturnOnCapital
from .firm_pricing import FirmSpecificPricing, FixedCapitalPricing
from .firms import CapitalDemand, CobbDouglas, GoodsMarket, LabourDemand
from .foreign import ForeignEconomy, ForeignVAR, OilPrice, WorldPrices
from .households import BufferStockHousehold, HandToMouth
from .incomes import HouseholdIncomes, HouseholdRates
from .investment import AdaptiveInvestment, AdjustmentCostInvestment, CapitalAccumulation
from .labour import AdaptiveLabourMarket
from .measurement import ObservedRates
from .money import FisherEquation, Inflation, MoneyDemand, MoneyMarket
from .open_economy import (
    ExchangeRateRule,
    ExternalIndicators,
    LocalCurrencyExports,
    OnePriceExports,
    ProducerCurrencyExports,
    RiskSharingHousehold,
)
from .optimising_households import CapitalArbitrage, ConsumptionEuler, HouseholdBudget, LabourSupply
from .policy import FixedRate, TaylorRule
from .price_adjustment import FlexiblePricing, RotembergPricing, RotembergResources
from .pricing import CalvoPricing, NonCorePrices, RelativePrices, YearOnYear
from .processes import AR1
from .production import ImportedInputProduction
from .sectors import FirmSpecificCapital, FixedCapital, Sector, SectorProduction
from .tradables import ThreeSectorAccounts, TradableDemand, TradablePrices, TwoSectorAccounts
from .trade import DebtElasticPremium, ImportPrices, TradeBalance
from .wages import CalvoWages, FlexibleWages

__all__ = [
    "AR1",
    "MUIP",
    "UIP",
    "VAR",
    "AdaptiveInvestment",
    "AdaptiveLabourMarket",
    "AdjustmentCostInvestment",
    "Basket",
    "BufferStockHousehold",
    "CalvoPricing",
    "CalvoWages",
    "CapitalAccumulation",
    "CapitalArbitrage",
    "CapitalDemand",
    "CobbDouglas",
    "ConsumptionEuler",
    "DebtElasticPremium",
    "ExchangeRateRule",
    "ExogenousPremium",
    "ExportDemand",
    "ExternalIndicators",
    "FinancialAccelerator",
    "FirmSpecificCapital",
    "FirmSpecificPricing",
    "FisherEquation",
    "FixedCapital",
    "FixedCapitalPricing",
    "FixedRate",
    "FlexiblePricing",
    "FlexibleWages",
    "ForeignEconomy",
    "ForeignVAR",
    "GoodsMarket",
    "HandToMouth",
    "HouseholdBudget",
    "HouseholdIncomes",
    "HouseholdRates",
    "ISCurve",
    "ImportPrices",
    "ImportedInputProduction",
    "InfiniteMUIP",
    "Inflation",
    "LabourDemand",
    "LabourSupply",
    "LocalCurrencyExports",
    "MoneyDemand",
    "MoneyMarket",
    "NationalAccounts",
    "NonCorePrices",
    "ObservedRates",
    "OilPrice",
    "OnePriceExports",
    "ProducerCurrencyExports",
    "RelativePrices",
    "ReturnOnCapital",
    "RiskSharingHousehold",
    "RotembergPricing",
    "RotembergResources",
    "Sector",
    "SectorProduction",
    "TaylorRule",
    "ThreeSectorAccounts",
    "TradableDemand",
    "TradablePrices",
    "TradeBalance",
    "TwoSectorAccounts",
    "WorldPrices",
    "YearOnYear",
]
