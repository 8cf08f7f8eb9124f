"""The library of blocks. `macroblocks blocks` lists them, and `print(block)` describes one."""

from .autoregression import VAR
from .demand import Basket, ExportDemand, NationalAccounts
from .exchange_rate import MUIP, UIP, InfiniteMUIP
from .finance import ExogenousPremium, FinancialAccelerator, ReturnOnCapital
from .foreign import ForeignEconomy, ForeignVAR, OilPrice, WorldPrices
from .households import BufferStockHousehold, HandToMouth
from .incomes import HouseholdIncomes, HouseholdRates
from .investment import AdaptiveInvestment, AdjustmentCostInvestment, CapitalAccumulation
from .labour import AdaptiveLabourMarket
from .policy import FixedRate, TaylorRule
from .pricing import CalvoPricing, NonCorePrices, RelativePrices, YearOnYear
from .processes import AR1
from .production import ImportedInputProduction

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
    "CapitalAccumulation",
    "ExogenousPremium",
    "ExportDemand",
    "FinancialAccelerator",
    "FixedRate",
    "ForeignEconomy",
    "ForeignVAR",
    "HandToMouth",
    "HouseholdIncomes",
    "HouseholdRates",
    "ImportedInputProduction",
    "InfiniteMUIP",
    "NationalAccounts",
    "NonCorePrices",
    "OilPrice",
    "RelativePrices",
    "ReturnOnCapital",
    "TaylorRule",
    "WorldPrices",
    "YearOnYear",
]
