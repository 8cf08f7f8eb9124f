"""The forecasting model of the Magyar Nemzeti Bank (MNB Working Paper 2016/4)."""
