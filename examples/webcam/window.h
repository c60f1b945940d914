#pragma once

#include <gtk/gtk.h>

#include "player.h"

// Shows the player's picture beside its controls, and starts it. Closing the window ends gtk_main.
void show_window(Player& player);
