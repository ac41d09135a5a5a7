"""The works that a report may cite, by the words that cite them. The bibliography has them all."""

WORKS = {
    "Ben Ghorbal, Genest and Nešlehová 2009": (
        "Ben Ghorbal, M., Genest, C. and Nešlehová, J. (2009). On the test of Ghoudi, Khoudraji, "
        "and Rivest for extreme-value dependence. Canadian Journal of Statistics 37, 534–552."
    ),
    "Benjamini and Hochberg 1995": (
        "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a practical"
        " and powerful approach to multiple testing. Journal of the Royal Statistical Society B "
        "57, 289–300."
    ),
    "Bücher, Dette and Volgushev 2011": (
        "Bücher, A., Dette, H. and Volgushev, S. (2011). New estimators of the Pickands "
        "dependence function and a test for extreme-value dependence. Annals of Statistics 39(4),"
        " 1963–2006. doi:10.1214/11-AOS890."
    ),
    "Capéraà, Fougères and Genest 1997": (
        "Capéraà, P., Fougères, A.-L. and Genest, C. (1997). A nonparametric estimation procedure"
        " for bivariate extreme value copulas. Biometrika 84, 567–577."
    ),
    "Cohn, Lane and Baier 1997": (
        "Cohn, T. A., Lane, W. L. and Baier, W. G. (1997). An algorithm for computing "
        "moments-based flood quantile estimates when historical flood information is available. "
        "Water Resources Research 33(9), 2089–2096."
    ),
    "Cohn et al. 2013": (
        "Cohn, T. A., England, J. F., Berenbrock, C. E., Mason, R. R., Stedinger, J. R. and "
        "Lamontagne, J. R. (2013). A generalized Grubbs-Beck test statistic for detecting "
        "multiple potentially influential low outliers in flood series. Water Resources Research "
        "49(8), 5047–5058."
    ),
    "Coles 2001": (
        "Coles, S. (2001). An Introduction to Statistical Modeling of Extreme Values. Springer."
    ),
    "Coles, Heffernan and Tawn 1999": (
        "Coles, S., Heffernan, J. E. and Tawn, J. A. (1999). Dependence measures for extreme "
        "value analyses. Extremes 2, 339–365."
    ),
    "Davison and Smith 1990": (
        "Davison, A. C. and Smith, R. L. (1990). Models for exceedances over high thresholds. "
        "Journal of the Royal Statistical Society B 52, 393–442."
    ),
    "England et al. 2018": (
        "England, J. F., Cohn, T. A., Faber, B. A., Stedinger, J. R., Thomas, W. O., Veilleux, A."
        " G., Kiang, J. E. and Mason, R. R. (2018). Guidelines for Determining Flood Flow "
        "Frequency: Bulletin 17C. U.S. Geological Survey Techniques and Methods, book 4. "
        "doi:10.3133/tm4B5."
    ),
    "Ferro and Segers 2003": (
        "Ferro, C. A. T. and Segers, J. (2003). Inference for clusters of extreme values. Journal"
        " of the Royal Statistical Society B 65, 545–556."
    ),
    "Genest, Ghoudi and Rivest 1995": (
        "Genest, C., Ghoudi, K. and Rivest, L.-P. (1995). A semiparametric estimation procedure "
        "of dependence parameters in multivariate families of distributions. Biometrika 82, "
        "543–552."
    ),
    "Genest, Rémillard and Beaudoin 2009": (
        "Genest, C., Rémillard, B. and Beaudoin, D. (2009). Goodness-of-fit tests for copulas: a "
        "review and a power study. Insurance: Mathematics and Economics 44, 199–213."
    ),
    "Genest and Segers 2009": (
        "Genest, C. and Segers, J. (2009). Rank-based inference for bivariate extreme-value "
        "copulas. Annals of Statistics 37, 2990–3022."
    ),
    "Heffernan and Tawn 2004": (
        "Heffernan, J. E. and Tawn, J. A. (2004). A conditional approach for multivariate extreme"
        " values. Journal of the Royal Statistical Society B 66, 497–546."
    ),
    "Hirsch and Stedinger 1987": (
        "Hirsch, R. M. and Stedinger, J. R. (1987). Plotting positions for historical floods and "
        "their precision. Water Resources Research 23(4), 715–727."
    ),
    "Hosking 1990": (
        "Hosking, J. R. M. (1990). L-moments: analysis and estimation of distributions using "
        "linear combinations of order statistics. Journal of the Royal Statistical Society B 52, "
        "105–124."
    ),
    "Hosking and Wallis 1997": (
        "Hosking, J. R. M. and Wallis, J. R. (1997). Regional Frequency Analysis: An Approach "
        "Based on L-Moments. Cambridge University Press."
    ),
    "Kaplan and Meier 1958": (
        "Kaplan, E. L. and Meier, P. (1958). Nonparametric estimation from incomplete "
        "observations. Journal of the American Statistical Association 53, 457–481."
    ),
    "Koenker and Bassett 1978": (
        "Koenker, R. and Bassett, G. (1978). Regression quantiles. Econometrica 46, 33–50."
    ),
    "Kojadinovic, Segers and Yan 2011": (
        "Kojadinovic, I., Segers, J. and Yan, J. (2011). Large-sample tests of extreme-value "
        "dependence for multivariate copulas. Canadian Journal of Statistics 39(4), 703–720."
    ),
    "Kojadinovic and Yan 2010": (
        "Kojadinovic, I. and Yan, J. (2010). Nonparametric rank-based tests of bivariate "
        "extreme-value dependence. Journal of Multivariate Analysis 101, 2234–2249."
    ),
    "Ledford and Tawn 1996": (
        "Ledford, A. W. and Tawn, J. A. (1996). Statistics for near independence in multivariate "
        "extreme values. Biometrika 83(1), 169–187."
    ),
    "Naveau et al. 2009": (
        "Naveau, P., Guillou, A., Cooley, D. and Diebolt, J. (2009). Modelling pairwise "
        "dependence of maxima in space. Biometrika 96, 1–17."
    ),
    "Pickands 1981": (
        "Pickands, J. (1981). Multivariate extreme value distributions. Proceedings of the 43rd "
        "Session of the International Statistical Institute 49, 859–878."
    ),
    "Salvadori et al. 2007": (
        "Salvadori, G., De Michele, C., Kottegoda, N. T. and Rosso, R. (2007). Extremes in "
        "Nature: An Approach Using Copulas. Springer."
    ),
    "Salvadori, De Michele and Durante 2011": (
        "Salvadori, De Michele and Durante (2011). Hydrology and Earth System Sciences 15, "
        "3293–3305."
    ),
    "Stedinger and Cohn 1986": (
        "Stedinger, J. R. and Cohn, T. A. (1986). Flood frequency analysis with historical and "
        "paleoflood information. Water Resources Research 22(5), 785–793."
    ),
    "Tawn 1990": (
        "Tawn, J. A. (1990). Modelling multivariate extreme value distributions. Biometrika 77, "
        "245–253."
    ),
}
