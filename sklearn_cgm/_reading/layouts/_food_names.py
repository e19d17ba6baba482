"""What the name of a column, or the label of a row, says about food.

A pattern here is searched for in a name's `header_words`, unless it says that it is of the whole.
"""

import re

from ..._utils import fold_text

# The stems of carbohydrate in many languages, and its abbreviations. Headers are compared without
# their accents, so the pattern loses its own too.
CARBS = fold_text(
    r"carb(?!on)|\b(cho|ch|kh)\b|kohlenhydrat|glucid|hydrates? de carb|koolhydra|"
    r"hidrat|węglowodan|sacharid|"
    r"k[ou]lhydrat|karbohydrat|hiilihydra|углевод|炭水化物|糖質|カーボ|碳水|탄수화물"
)
GRAMS = fold_text(r"\b(g|gr|gram\w*|г|грамм\w*|グラム|克)\b")
# The whole of a name that says no more than "carbs" or "total carbohydrate (g)".
PLAIN_CARBS = rf"^(total )?({CARBS})\w*( total)?( in)?( {GRAMS})?$"

# Words that make a column about carbohydrate hold something other than the amount eaten.
NOT_AN_AMOUNT = (
    # A pump's settings: "carb ratio", "KH-Faktor", "g/U".
    r"ratio|fa[ck]tor|verhaltnis|rapport|relacion|\bg (u|ie|e|unit\w*)\b|"
    # What follows from a meal: "carbs on board", "carb absorption time", "carb bolus".
    r"board|active|absor|\breq|\b(time|date|duration|rate)( \w{1,3})?$|"
    r"carb\w* (bolus|insulin|dose)|"
    # Another measure of it: "carb kcal", "carbs per 100 g", "daily carbs".
    r"percent|\b(pct|100 ?g|daily|goal|target)\b|\bper (?!meal)|cal(orie)?s?\b|energy|"
    # A fact about it: "carb type", and LibreView's "non-numeric carbs".
    r"\b(type|source|id|quality)$|numeri"
)
# Amounts that are counted in portions of 10 to 15 g, whose size differs between countries.
EXCHANGES = r"exchange|serving|por[tcz]ion|porcj|choice|racion|einheit|\b(units?|be|ke|ww|cp)\b"

_MEAL = "food|meal|mahlzeit|essen|repas|aliment|comida|pasto|maaltijd"
_KINDS_OF_MEAL = (
    "breakfast|brunch|lunch|dinner|supper|snack|dessert|drink|beverage|"
    "fruhstuck|mittagessen|abendessen|dejeuner|diner|desayuno|almuerzo|cena"
)
# A column that tells of the meal itself: its dish, its kind or its nutrients.
ABOUT_FOOD = (
    rf"^(?!.*(bolus|insulin|gluco|\b(bg|pre|post|before|after|since)\b))"
    rf".*\b({_MEAL}|{_KINDS_OF_MEAL}|dish|eaten|protein|prot|fat|fib(er|re))s?\b"
)
# Columns that a diary may have, but a watch or a pump too: calories may be eaten or spent.
ENERGY = r"kcal|calorie|\bkj\b"
DESCRIPTION = r"^(description|descr|items?|product|what)\b"
# A column of what a sensor, a meter, a pump or a watch records.
INSULIN = r"insulin|bolus|basal"
OTHER_SIGNAL = r"heart|\b(hr|bpm|steps?|iob|cob|isig)\b"

# A column that says what each row is. Those that `ABOUT_FOOD` matches say only which meal it was.
ROW_KIND = r"\b(type|typ|kind|event|activity|category|class|variable|entry|action)\b"

# The whole of a label that sets food against other things, such as sleep.
FOOD_LABEL = re.compile(
    rf"({_MEAL}|{CARBS}|eat(ing)?|ate|nutrition|diet)\w{{0,9}}( (entry|intake|log\w*|event))?"
)
# A label that has a word for food in it, such as "Lunch" or "Meal bolus".
MENTIONS_FOOD = re.compile(rf"\b({_MEAL}|{_KINDS_OF_MEAL})s?\b|{CARBS}")
# One that ends in such a word is food whatever comes before: "Bedtime snack", not "Post-meal walk".
ENDS_IN_FOOD = re.compile(rf"(\b({_MEAL}|{_KINDS_OF_MEAL})|({CARBS})\w*)s?( \d+)?$")
# A label for something else that people and their devices log.
NOT_FOOD_LABEL = re.compile(
    rf"{INSULIN}|sleep|wake|exercis|activit|workout|sport|walk|medic|gluco|calib|finger|sensor|"
    r"correction|step|"
    r"alarm|alert|suspend|stress|weight|schlaf|\b(run\w*|nap|bed\w*|notes?|bg|smbg|cbg|egv|cgm)\b"
)
