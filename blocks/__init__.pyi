from .aggregate_demand import ISCurve, NonSeparableHousehold
from .assets import AssetMarket, FixedLabourFirms, LabourIncome, NominalDebt
from .autoregression import VAR
from .demand import Basket, ExportDemand, NationalAccounts
from .exchange_rate import MUIP, UIP, InfiniteMUIP
from .finance import ExogenousPremium, FinancialAccelerator, ReturnOnCapital
from .firm_pricing import FirmSpecificPricing, FixedCapitalPricing
from .firms import CapitalDemand, CobbDouglas, GoodsMarket, LabourDemand
from .fiscal import FiscalRule, ResourceConstraint
from .foreign import ForeignEconomy, ForeignVAR, OilPrice, WorldPrices
from .households import BufferStockHousehold, HandToMouth
from .incomes import HouseholdIncomes, HouseholdRates
from .investment import (
    AdaptiveInvestment,
    AdjustmentCostInvestment,
    CapitalAccumulation,
    CapitalAdjustmentCosts,
    CapitalUtilisation,
)
from .labour import AdaptiveLabourMarket
from .measurement import ObservedRates
from .mixed_households import MixedHouseholds
from .money import FisherEquation, Inflation, MoneyDemand, MoneyMarket
from .open_economy import (
    ExchangeRateRule,
    ExternalIndicators,
    LocalCurrencyExports,
    OnePriceExports,
    ProducerCurrencyExports,
    RiskSharingHousehold,
    WorldRate,
)
from .optimal_policy import OptimalPolicy
from .optimising_households import (
    AllConsumed,
    CapitalArbitrage,
    ConsumptionEuler,
    HouseholdBudget,
    LabourSupply,
)
from .policy import FixedRate, Peg, StrictTarget, TaylorRule, TaylorRuleInLevels
from .potential import FlexiblePriceTwin
from .price_adjustment import FlexiblePricing, RotembergPricing, RotembergResources
from .price_indices import NonCorePrices, RelativePrices, YearOnYear
from .pricing import CalvoPricing, CalvoPricingInLevels, KimballPricing, PredeterminedPricing
from .processes import AR1, ARMA
from .production import ImportedInputProduction
from .sectors import FirmSpecificCapital, FixedCapital, Sector, SectorProduction
from .semi_structural import GapDemand, GapPhillipsCurve, OkunsLaw
from .tradables import ThreeSectorAccounts, TradableDemand, TradablePrices, TwoSectorAccounts
from .trade import DebtElasticPremium, ImportPrices, TradeBalance
from .trends import PriceLevel, Trend
from .wages import CalvoWages, FlexibleWages, KimballWages
from .wealth.households import HeterogeneousHouseholds
from .welfare import Welfare

__all__ = [
    "AR1",
    "ARMA",
    "MUIP",
    "UIP",
    "VAR",
    "AdaptiveInvestment",
    "AdaptiveLabourMarket",
    "AdjustmentCostInvestment",
    "AllConsumed",
    "AssetMarket",
    "Basket",
    "BufferStockHousehold",
    "CalvoPricing",
    "CalvoPricingInLevels",
    "CalvoWages",
    "CapitalAccumulation",
    "CapitalAdjustmentCosts",
    "CapitalArbitrage",
    "CapitalDemand",
    "CapitalUtilisation",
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
    "FiscalRule",
    "FisherEquation",
    "FixedCapital",
    "FixedCapitalPricing",
    "FixedLabourFirms",
    "FixedRate",
    "FlexiblePriceTwin",
    "FlexiblePricing",
    "FlexibleWages",
    "ForeignEconomy",
    "ForeignVAR",
    "GapDemand",
    "GapPhillipsCurve",
    "GoodsMarket",
    "HandToMouth",
    "HeterogeneousHouseholds",
    "HouseholdBudget",
    "HouseholdIncomes",
    "HouseholdRates",
    "ISCurve",
    "ImportPrices",
    "ImportedInputProduction",
    "InfiniteMUIP",
    "Inflation",
    "KimballPricing",
    "KimballWages",
    "LabourDemand",
    "LabourIncome",
    "LabourSupply",
    "LocalCurrencyExports",
    "MixedHouseholds",
    "MoneyDemand",
    "MoneyMarket",
    "NationalAccounts",
    "NominalDebt",
    "NonCorePrices",
    "NonSeparableHousehold",
    "ObservedRates",
    "OilPrice",
    "OkunsLaw",
    "OnePriceExports",
    "OptimalPolicy",
    "Peg",
    "PredeterminedPricing",
    "PriceLevel",
    "ProducerCurrencyExports",
    "RelativePrices",
    "ResourceConstraint",
    "ReturnOnCapital",
    "RiskSharingHousehold",
    "RotembergPricing",
    "RotembergResources",
    "Sector",
    "SectorProduction",
    "StrictTarget",
    "TaylorRule",
    "TaylorRuleInLevels",
    "ThreeSectorAccounts",
    "TradableDemand",
    "TradablePrices",
    "TradeBalance",
    "Trend",
    "TwoSectorAccounts",
    "Welfare",
    "WorldPrices",
    "WorldRate",
    "YearOnYear",
]
