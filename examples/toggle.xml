<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="toggle" name="Two genes that repress each other" substanceUnits="item">
    <listOfFunctionDefinitions>
      <functionDefinition id="repressed">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <lambda>
            <bvar>
              <ci>most</ci>
            </bvar><bvar>
              <ci>by</ci>
            </bvar><bvar>
              <ci>half</ci>
            </bvar>
            <apply>
              <divide /><ci>most</ci>
              <apply>
                <plus /><cn>1</cn>
                <apply><power /><apply><divide /><ci>by</ci><ci>half</ci></apply><cn>2</cn></apply>
              </apply>
            </apply>
          </lambda>
        </math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments>
      <compartment id="cell" size="1" constant="true" />
    </listOfCompartments>
    <listOfSpecies>
      <species
        id="U"
        compartment="cell"
        initialAmount="30"
        hasOnlySubstanceUnits="true"
        boundaryCondition="false"
        constant="false"
      />
      <species
        id="V"
        compartment="cell"
        initialAmount="1"
        hasOnlySubstanceUnits="true"
        boundaryCondition="false"
        constant="false"
      />
    </listOfSpecies>
    <listOfParameters>
      <parameter id="supply" value="30" constant="true" />
      <parameter id="K" value="6" constant="true" />
      <parameter id="decay" value="1" constant="true" />
    </listOfParameters>
    <listOfReactions>
      <reaction id="make_u" reversible="false">
        <listOfProducts>
          <speciesReference species="U" stoichiometry="1" constant="true" />
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="V" />
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><ci>repressed</ci><ci>supply</ci><ci>V</ci><ci>K</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="make_v" reversible="false">
        <listOfProducts>
          <speciesReference species="V" stoichiometry="1" constant="true" />
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="U" />
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><ci>repressed</ci><ci>supply</ci><ci>U</ci><ci>K</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="lose_u" reversible="false">
        <listOfReactants>
          <speciesReference species="U" stoichiometry="1" constant="true" />
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times /><ci>decay</ci><ci>U</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="lose_v" reversible="false">
        <listOfReactants>
          <speciesReference species="V" stoichiometry="1" constant="true" />
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times /><ci>decay</ci><ci>V</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
