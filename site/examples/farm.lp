\ One plan earns most. Which earn nearly as much?
Maximize
 profit: 500 wheat + 480 barley + 700 beans
Subject To
 land: wheat + barley + beans <= 100
 labour: 4 wheat + 3 barley + 10 beans <= 560
 water: 3 wheat + 2 barley + 4 beans <= 330
End
